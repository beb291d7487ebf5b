//! What expressions mean, seen through the outputs that a suite expects.

use serde_json::{Value, json};

use crate::support::Project;

/// The value of each expression in a field of its type.
fn values(cases: &[(&str, &str)]) -> Vec<Value> {
    let outputs: String =
        cases.iter().enumerate().map(|(at, (ty, _))| format!("output o{at}(v: {ty})\n")).collect();
    let emits: String =
        cases.iter().enumerate().map(|(at, (_, expr))| format!("emit o{at}({expr});\n")).collect();
    let spec = format!(
        "enum Colour {{ red, green }}  const HALF = 1 / 2  const GAP: time = 2
         machine M {{ input go {outputs} var n: int = 7  var q: list<int, 3> = [4, 5]
         initial state A {{ on go stay {{ {emits} }} }} }}"
    );
    let suite = Project::with("a.assay", spec).run("gen tests a.assay --method tree").json();
    suite["tests"][0]["steps"].as_array().unwrap()[1..]
        .iter()
        .map(|step| step["fields"]["v"].clone())
        .collect()
}

#[test]
fn a_literal_takes_the_type_of_its_place() {
    let cases = [
        ("int", "7 / 2", json!(3)),
        ("real", "7 / 2", json!(3.5)),
        ("time", "7 / 2", json!(3.5)),
        ("time", "HALF", json!(0.5)),
        ("time", "0.1 + 0.2", json!(0.3)),
        ("bool", "0.1s + 0.2s == 0.3", json!(true)),
        ("time", "n * 1ms + 1", json!(1.007)),
        ("time", "GAP * 1.5 - 1min / 60", json!(2)),
        ("time", "if n > 0 { 1 } else { 2h }", json!(1)),
        ("time", "max(2, GAP + 1)", json!(3)),
        ("int", "1d / 1h", json!(24)),
        ("int", "-n / 2 * 10 + -n % 2", json!(-31)),
        ("int", "0xff + 0b11 + 1_000", json!(1258)),
        ("int", "-9223372036854775808", json!(i64::MIN)),
        ("real", "n as real / 2 + 1e-1", json!(3.6)),
        ("int", "2.9 as int + 90s as int + true as int", json!(93)),
        ("bool", "n == 7 || 1 / (n - 7) > 0", json!(true)),
        ("bool", "!(n < 0) && abs(-n) == min(n, 9)", json!(true)),
        ("list<int, 3>", "q.rest().push(len(q)).push(first(q) + q[1])", json!([5, 2, 9])),
        ("Colour", "if q == [4, 5] { green } else { Colour.red }", json!("green")),
        ("text", r#""a\n\u00e9""#, json!("a\né")),
    ];
    let written: Vec<_> = cases.iter().map(|(ty, expr, _)| (*ty, *expr)).collect();
    for (got, (_, expr, wanted)) in values(&written).iter().zip(&cases) {
        assert_eq!(got, wanted, "{expr}");
    }
}

/// A random integer expression.
struct Expression {
    /// It has no more brackets than Rust needs.
    text: String,
    /// How tightly the outermost operator binds.
    precedence: u8,
    /// The value by Rust's operators.
    value: i64,
}

const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const ATOM: u8 = 3;

impl Expression {
    /// The text, in brackets if it binds less tightly than `least`.
    fn as_operand(&self, least: u8) -> String {
        if self.precedence < least { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// Gives `None` if the expression that was drawn overflows or divides by zero.
fn random(rng: &mut fastrand::Rng, depth: u32) -> Option<Expression> {
    if depth == 0 {
        let number = rng.i64(0..20);
        let (text, value) = if rng.bool() { (number.to_string(), number) } else { ("n".into(), 7) };
        return Some(Expression { text, precedence: ATOM, value });
    }

    let left_depth = rng.u32(..depth);
    let right_depth = rng.u32(..depth);
    let left = random(rng, left_depth)?;
    let right = random(rng, right_depth)?;
    let (sign, precedence, value) = match rng.u8(..6) {
        0 => ("+", SUM, left.value.checked_add(right.value)?),
        1 => ("-", SUM, left.value.checked_sub(right.value)?),
        2 => ("*", PRODUCT, left.value.checked_mul(right.value)?),
        3 => ("/", PRODUCT, left.value.checked_div(right.value)?),
        4 => ("%", PRODUCT, left.value.checked_rem(right.value)?),
        _ => {
            let text = format!("-{}", left.as_operand(ATOM));
            return Some(Expression { text, precedence: ATOM, value: -left.value });
        }
    };

    // The operators associate to the left, so a right operand of the same precedence needs brackets.
    let text =
        format!("{} {sign} {}", left.as_operand(precedence), right.as_operand(precedence + 1));
    Some(Expression { text, precedence, value })
}

#[test]
fn integer_arithmetic_is_rusts() {
    let mut rng = fastrand::Rng::with_seed(1);
    let cases: Vec<_> =
        std::iter::repeat_with(|| random(&mut rng, 5)).flatten().take(2_000).collect();
    let written: Vec<_> = cases.iter().map(|case| ("int", case.text.as_str())).collect();
    let got = values(&written);
    assert_eq!(got.len(), cases.len());
    for (got, Expression { text, value: wanted, .. }) in got.iter().zip(&cases) {
        assert_eq!(got, wanted, "{text}");
    }
}

#[test]
fn a_constant_with_no_value_is_an_error() {
    for expr in ["1 / 0", "9223372036854775807 + ONE", "first(NONE)", "NONE[0]", "300d * 1000"] {
        let spec = format!("const ONE: int = 1  const NONE: list<int, 1> = []\nconst A = {expr}");
        assert_eq!(
            Project::with("a.assay", spec).findings("a.assay"),
            [("out-of-range".to_owned(), 2)],
            "{expr}"
        );
    }
}
