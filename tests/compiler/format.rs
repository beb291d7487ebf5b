//! `assay fmt`

use crate::support::{Outcome, Project, repository};

fn piped(line: &str, text: impl Into<Vec<u8>>) -> Outcome {
    Project::new().command(line).write_stdin(text).output().unwrap().into()
}

fn before_and_after(text: &str) -> String {
    let formatted = piped("fmt -", text).exits(0).to_owned();
    assert_eq!(piped("fmt - --check", formatted.clone()).exits(0), "");
    format!("{}\n----- becomes\n{formatted}", text.trim())
}

const UNTIDY: &str = "// größe\nmachine  M{input a initial state S{on a->S}}\n/* two\nlines */";
const TIDY: &str = "// größe\nmachine M {\n    input a\n    initial state S {\n        on a -> S\n    }\n}\n/* two\nlines */\n";

#[test]
fn spaces_and_optional_punctuation() {
    snapshot!(before_and_after(
        r#"
import std . devs as d const N:int=- 3*-( 1+2 ) type L=list < list<0 .. N,2> ,3, >
enum Colour{red,green,} const B=list<3*1/2 type W=list<int,if N>1{1}else{2}>
# [ allow ( dead - transition,unused ) ] machine M ( n:int=1, ):d::I{input a ( x:-1 ..= 1 ),"b c"


var v:L=[ [ ],[1,], ] initial state S{

on a as e if!(e . x>0)during 2 .. ->S{v=v . push ( [ 1 ] );if n>1{emit o}else if n<0{}else{emit o ( _ );}emit o;}
on "b c" during 1 .. stay{ }
after if n>0{1}else{2}if v [ 0 ] . len ( )==n as int->S

}state T{
}partition a{category c{low:list<0,high:a.x>=0,}exclude low&&high}}
system Y{part p [ 2 ]:M(n=2)for i in - 1 .. 1{connect p[i+1].o->p [ 0 ] . a}for i in(0)..1{connect a->b connect c->d}}
repeating flow process by event,to where(to>1){rule R=|send(to|at) *input . a+?@1/4-0.1|(|a&b)@(0.5)|empty}
graph G{initial event Run{schedule Run after-1 if to-1>0 priority-1;schedule=(1)}}
pair P:M{expect o within 2..send input.a}
experiment E:M,M(n=2){send a(1)at(1),2 replications(3)}
"#
    ));
}

#[test]
fn long_lines() {
    snapshot!(before_and_after(
        r#"
enum Month { january, february, march, april, may, june, july, august, september, october, november, december }
const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103]
machine Kettle(boiling_point: int = 100, keep_warm_for: time = 24h, debounce: time = 5ms, tries: int = 2): Appliance {
    input press, temperature(degrees: int), lift, replace, descale(strength: 0..=3), unplug, plug_in, fill(litres: real)
    initial state Heating {
        on temperature if temperature.degrees >= 100 && boils < 2 -> Warm { emit heat(false); boils = boils + 1 }
        on temperature if temperature.degrees >= boiling_point && boils == tries || temperature.degrees < -40 -> Idle { emit beep }
        on fill if fill.litres > largest_amount_of_water && boils == tries && !is_descaling && !is_lifted && is_plugged_in during 0..5 stay { if boils > 0 { emit heat(false); emit beep; boils = boils - 1 } else { emit heat(true); emit beep; boils = 0 } emit beep }
    }
}
flow Claim: Insurance by claim_number reads activity, lifecycle where department == "motor" && amount > 1000 {
    rule Decision = approve Payment @ 0.6 | reject notify_customer Appeal? @ 0.3 | escalate Review Decision @ 0.1
    rule Review = assign_reviewer request_documents receive_documents (inspect_vehicle | call_witness)* write_report
}
property Shipped { whenever order as o if o.weight < 5 expect parcel if parcel.weight == o.weight && parcel.id == o.id within 0..=6 }
process Shop {
    block repair: service(time = triangular(min = 2min, mode = 3min, max = 6min), servers = 3, queue = 100)
    connect arrivals -> reception -> waiting_room -> diagnosis -> repair -> inspection -> payment -> departures
}
"#
    ));
}

#[test]
fn comments() {
    snapshot!(before_and_after(
        "

  // The top.


/// Documents M.
machine M( // after a bracket
a: int, /* about b */ b: int // after b
, c: int
// before a bracket
) { // after a brace
  input x(/* none */), /// documents y
  y
  state Empty { /* nothing */ }
  initial state S {
      on x if a > 0 && // why
      b > 0 -> S { v = f(1 /* one */, 2); // first

      v = 2; } // the end of the line
      /* two
         lines */
  }
} // after M
flow F { rule R = a | // first
b // second
}
// The end."
    ));
}

#[test]
fn files_folders_and_the_check() {
    let project = Project::with("specs/untidy.assay", UNTIDY);
    project.write("specs/tidy.assay", TIDY);
    project.write("specs/unended.assay", "const N = 1");
    project.write("specs/.hidden/left.assay", UNTIDY);
    let lines = ["fmt --check", "fmt specs/untidy.assay", "fmt specs", "fmt --check specs"];
    snapshot!(project.transcript(&["specs/untidy.assay"], &lines));
    assert_eq!(project.read("specs/untidy.assay"), TIDY);
    assert_eq!(project.read("specs/.hidden/left.assay"), UNTIDY);
    assert_eq!(piped("fmt -", " \n").exits(0), "");
    assert!(piped("fmt --check -", UNTIDY).exits(1).starts_with("<stdin>:2: not formatted"));
}

#[test]
fn what_cannot_be_formatted_is_left_and_the_rest_is_done() {
    let files = [
        ("broken.assay", "machine  M { input a,, b }"),
        ("slip.assay", "const  N == 1"),
        ("model.dot", "digraph  g { a -> b }"),
        ("model.txt", "digraph  g { a -> b }"),
        ("model.cfg", "Define  Server { a }"),
        ("model.json", "{ }"),
        ("zero.assay", "const  N = 1\0"),
    ];
    let project = Project::with("good.assay", UNTIDY);
    for (name, text) in &files {
        project.write(name, text);
    }
    project.write("packed.assay.gz", [0x1f, 0x8b, 8]);
    let lines = [
        "fmt broken.assay good.assay slip.assay",
        "fmt model.dot model.txt model.cfg model.json zero.assay packed.assay.gz",
    ];
    snapshot!(project.transcript(&["broken.assay", "slip.assay"], &lines));
    for (name, text) in &files {
        assert_eq!(project.read(name), *text);
    }
    assert_eq!(project.read("good.assay"), TIDY);
    assert_eq!(piped("fmt -", files[0].1).exits(1), "");
    project.run("fmt absent.assay").exits(2);
}

#[test]
fn a_file_is_saved_as_it_was_found() {
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        },
    ];
    for saved in ways {
        let project = Project::with("m.assay", saved(UNTIDY));
        project.run("fmt").exits(0);
        assert_eq!(std::fs::read(project.path("m.assay")).unwrap(), saved(TIDY));
        project.run("fmt --check").exits(0);
        let output = project.command("fmt -").write_stdin(saved(UNTIDY)).output().unwrap();
        assert_eq!(output.stdout, saved(TIDY));
    }
}

#[test]
fn the_deepest_nesting_is_formatted_and_a_deeper_one_refused() {
    let nested =
        |depth| format!("const N = {}1{}", "if ".repeat(depth), " { 1 } else { 2 }".repeat(depth));
    piped("fmt -", nested(98)).exits(0);
    assert!(piped("fmt -", nested(5_000)).stderr.contains("nested more than 100 deep"));
}

#[test]
fn the_source_that_assay_writes_is_formatted() {
    let project = Project::with(
        "m.dot",
        r#"digraph { __start0 -> a; a -> b [label="x/y"]; b -> a [label="x/z"] }"#,
    );
    for (command, file) in [
        ("gen pairs", "adders.assay#Ordered"),
        ("gen model --format assay", "alternating_bit.assay#Link"),
        ("gen model --format assay", "correlation.assay#Baseline"),
        ("gen model --format assay", "repair/repair.assay"),
        ("import", "repair/repair.alp"),
        ("import", "repair/repair.cfg"),
        ("import", "repair/repair.simproj"),
    ] {
        let output = project.command(command).arg(repository("examples").join(file)).output();
        piped("fmt --check -", Outcome::from(output.unwrap()).exits(0)).exits(0);
    }
    piped("fmt --check -", project.run("import m.dot").exits(0)).exits(0);
}
