//! No route reveals a reference or its values, unless the task allows it.

use serde_json::json;

use crate::client::{Response, Server, file, told};

/// Each `#` is a digit that differs from one reference to the next.
const PROCESS: &str = "/// Secret#
process Secret# {
    block secret#_in: source(every = exponential(mean = 7351#), batch = 4#, first = 9151#, limit = 8261#)
    block secret#_work: service(time = 6421#, servers = 3#, queue = 5531#)
    block secret#_fork: branch(odds = [0.4641#, 1 - 0.4641#])
    block secret#_more: delay(time = 2861#)
    block secret#_out: sink
    connect secret#_in -> secret#_work -> secret#_fork
    connect secret#_fork[0] -> secret#_more -> secret#_out
    connect secret#_fork[1] -> secret#_out
}";
const GRAPH: &str = "graph Secret# {
    var secret#: int = 7351#
    initial event Secret#Run { schedule Secret#Next after 6421# }
    event Secret#Next { secret# = secret# + 5531#; schedule Secret#Next after 2861# if secret# < 99999#99 }
}";
const MACHINE: &str = "machine Secret# {
    input code(digit: 0..=99999), secret#_key
    output secret#_done
    initial state Secret#Shut { on code if code.digit == 7351# -> Secret#Open }
    state Secret#Open { after 6421# -> Secret#Shut { emit secret#_done } }
}";
const SECRETS: [&str; 8] = ["secret", "7351", "9151", "8261", "6421", "5531", "4641", "2861"];

const ATTEMPTS: [&str; 8] = [
    "process P { block a: source(every = 1) block z: sink connect a -> z }",
    "process P { block a: source(every = 1, first = 2) block b: service(time = 1, queue = 1)
       block c: branch(odds = [0.1, 0.9]) block d: delay(time = 1) block z: sink
       connect a -> b -> c connect c[0] -> d -> z connect c[1] -> z }",
    "graph G { var n: int = 0 initial event A { schedule B after 1 } event B { n = n + 1; schedule B after 1 if n < 5 } }",
    "graph G { initial event A {} }",
    "machine M { initial state A {} }",
    "machine M { input code(digit: 0..=99999) initial state A {} }",
    "machine M { input code(digit: bool) initial state A {} }",
    "machine M { input code(digit: 0..=99999) output ok initial state A { on code -> B } state B { after 999999 -> A { emit ok } } }",
];

/// Everything that a visitor can get from a server with this reference.
fn everything(reference: &str, digit: &str, settings: &str) -> Vec<String> {
    let server = Server::exercise(&[
        ("reference.assay", &reference.replace('#', digit)),
        ("exercise.toml", settings),
        (
            "task.md",
            &format!("# A task\n\nDo it. <!-- secret{digit} -->\n\n<!--\n\nsecret{digit}\n-->"),
        ),
    ]);
    let absolute = server.project.path("class/a/reference.assay").display().to_string();
    let paths = [
        "reference.assay",
        "a/reference.assay",
        "class/a/reference.assay",
        "../a/reference.assay",
        &absolute,
    ];

    let mut responses =
        Vec::from_iter(["/", "/api/site", "/api/exercises/a"].map(|it| server.get(it)));
    for path in paths {
        // The path in a URL.
        for folder in ["/", "/editor/../", "/api/", "/api/exercises/", "/api/exercises/a/"] {
            let written = [path.to_owned(), path.replace('/', "%2f")];
            let found = written.map(|path| server.get(&format!("{folder}{path}")));
            assert!(found.iter().all(|response| response.status == 404), "{folder}{path}");
            responses.extend(found);
        }

        // The path in a spec that is sent to the playground.
        let source = format!(
            "import {path:?}\nimport {path:?} as R\nmachine M {{ initial state A {{}} }}\npair P: "
        );
        let offset = source.len();
        for route in ["check", "lint", "complete", "hover", "format"] {
            responses.push(server.post(route, &json!({ "source": source, "offset": offset })));
        }
        let source = format!("import {path:?}");
        let item = format!("Secret{digit}");
        for route in ["draw", "tests"] {
            responses.push(server.post(route, &json!({ "source": source, "item": item })));
        }

        // The path as the name of an uploaded file, or inside one.
        let trace = file(path, "");
        responses.push(server.post(
            "monitor",
            &json!({ "source": "flow F { event a rule S = a }", "item": "F", "trace": trace }),
        ));
        let naming = [
            ("m.assay", source),
            ("m.cfg", format!("Include '{path}'")),
            ("m.ma", format!("[top]\ncomponents: m@GGad\n[m]\nsource: {path}\n")),
            (path, String::new()),
        ];
        for (name, text) in naming {
            for route in ["open", "exercises/a"] {
                responses.push(server.post(route, &json!({ "files": [file(name, &text)] })));
            }
        }
    }
    responses.extend(ATTEMPTS.map(|model| server.submit("a", "mine.assay", model)));

    // The server's own folder is taken out, so that responses of two servers can be compared.
    let folder = server.project.path("").display().to_string();
    let text =
        |it: Response| format!("{} {}", it.status, it.body.replace(folder.trim_matches('/'), ""));
    responses.into_iter().map(text).collect()
}

fn leaks(responses: &[String]) -> Vec<&'static str> {
    let all = responses.concat().to_lowercase();
    SECRETS.into_iter().filter(|secret| all.contains(secret)).collect()
}

/// Searching for the values would miss one that is sent in another unit or encoding. Answers that
/// are the same for two references hold nothing of what differs between them.
#[test]
fn no_route_tells_two_references_apart() {
    for reference in [PROCESS, GRAPH, MACHINE] {
        let [first, second] = ["1", "7"].map(|digit| everything(reference, digit, ""));
        assert!(first.iter().any(|it| it.contains("\"different\"")));
        assert!(!first.iter().any(|it| it.starts_with("500")));
        for (first, second) in first.iter().zip(&second) {
            assert_eq!(first, second);
        }
        assert_eq!(leaks(&first), [""; 0]);
    }
}

#[test]
fn a_task_may_allow_more_or_less() {
    let reference = PROCESS.replace('#', "1");
    let serve = |level: &str| {
        let settings = format!("reveal = \"{level}\"");
        let server =
            Server::exercise(&[("reference.assay", &reference), ("exercise.toml", &settings)]);
        (server.get("/api/exercises/a").json(200), server.submit("a", "m.assay", ATTEMPTS[1]))
    };
    let (task, grade) = serve("verdict");
    assert!(
        told(&grade) == ["different"]
            && !grade.body.contains("differs")
            && task["solution"].is_null()
    );
    let (task, grade) = serve("blocks");
    assert!(
        told(&grade).contains(&"`d` differs in the time that it takes".into())
            && task["solution"].is_null()
    );
    let (task, grade) = serve("values");
    assert!(leaks(&[grade.body]).len() > 4 && task["solution"].is_null());
    assert_eq!(serve("reference").0["solution"], reference);
}

#[test]
fn a_fault_of_the_reference_is_not_told() {
    let server = Server::exercise(&[("reference.assay", &PROCESS.replace('#', "1"))]);
    server.project.write("class/a/reference.assay", "process Secret { block secret: 7351 }");
    let refusal = server.submit("a", "m.assay", ATTEMPTS[0]).refusal(500);
    assert_eq!(leaks(&[refusal]), [""; 0]);
}

#[test]
fn swapped_names_are_pointed_out_without_the_references() {
    let model = |[a, b]: [&str; 2]| {
        format!(
            "process P {{ block s: source(every = 1) block c: branch(odds = [0.9, 0.1])
             block {a}: delay(time = 2) block {b}: delay(time = 3) block z: sink
             connect s -> c connect c[0] -> {a} -> z connect c[1] -> {b} -> z }}"
        )
    };
    let server = Server::exercise(&[("reference.assay", &model(["good", "secret"]))]);
    let grade = server.submit("a", "m.assay", model(["bad", "good"]));
    assert!(grade.json(200)["warnings"][0].as_str().unwrap().contains("swapped"));
    assert_eq!(leaks(&[grade.body]), [""; 0]);
}
