//! No `match` has a catch-all arm for the variants of the model's types, values, operations,
//! expressions or statements, so the compiler lists every place that a new one must change.
//!
//! Clippy's `wildcard_enum_match_arm` sees neither tuples nor nested patterns, and cannot be
//! limited to some enums.

mod names;
mod pattern;

use names::{Names, Path, Scope, child};
use pattern::Pattern;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::architecture::rust_files;
use crate::support::repository;

const ENUMS: [&str; 5] = ["Type", "Value", "Operation", "ExprKind", "StatementKind"];

struct Source {
    /// Relative to `src/`.
    file: String,
    text: String,
}

impl Source {
    fn module(&self) -> Path {
        let parts = self.file.trim_end_matches(".rs").split(['/', '\\']);
        let parts = parts.filter(|part| !["lib", "mod"].contains(part));
        ["crate"].into_iter().chain(parts).map(str::to_owned).collect()
    }
}

#[derive(Default)]
struct Findings {
    /// How many `match`es name a variant of the model.
    matches: usize,
    /// The file and line of each catch-all arm.
    catch_alls: Vec<String>,
}

fn examine(sources: &[Source], model: &[&str]) -> Findings {
    let parse = |source: &Source| {
        syn::parse_file(&source.text).unwrap_or_else(|error| panic!("{}: {error}", source.file))
    };
    let trees: Vec<syn::File> = sources.iter().map(parse).collect();

    let mut names = Names::default();
    for (source, tree) in sources.iter().zip(&trees) {
        names.add_module(&source.module(), &tree.items);
    }

    let enums = ENUMS.map(|name| {
        let path: Vec<String> = model.iter().chain([&name]).map(|it| it.to_string()).collect();
        names.resolve(&[], &[], &path).unwrap_or_else(|| panic!("the model has no `{name}`"))
    });

    let mut findings = Findings::default();
    for (source, tree) in sources.iter().zip(&trees) {
        let mut visitor = Visitor {
            names: &names,
            enums: &enums,
            file: &source.file,
            module: source.module(),
            blocks: Vec::new(),
            findings: &mut findings,
        };
        visitor.visit_file(tree);
    }
    findings
}

struct Visitor<'v> {
    names: &'v Names,
    enums: &'v [Path],
    file: &'v str,
    module: Path,
    blocks: Vec<Scope>,
    findings: &'v mut Findings,
}

impl Visitor<'_> {
    /// Whether the path names a variant of one of the enums, or a constant such as `Type::INT`.
    fn is_of_model(&self, path: &[String]) -> bool {
        let resolve = |path| self.names.resolve(&self.module, &self.blocks, path);
        let owner = match path {
            [_] => resolve(path).map(|variant| variant[..variant.len() - 1].to_vec()),
            _ => resolve(&path[..path.len() - 1]),
        };
        owner.is_some_and(|owner| self.enums.contains(&owner))
    }
}

impl Visit<'_> for Visitor<'_> {
    fn visit_expr_match(&mut self, expr: &syn::ExprMatch) {
        let lower = |arm: &syn::Arm| Pattern::new(&arm.pat, &|path| self.is_of_model(path));
        let patterns: Vec<Pattern> = expr.arms.iter().map(lower).collect();
        let positions: Vec<_> = patterns.iter().flat_map(Pattern::positions).collect();
        self.findings.matches += usize::from(!positions.is_empty());

        for (arm, pattern) in expr.arms.iter().zip(&patterns) {
            if arm.guard.is_none() && positions.iter().any(|at| pattern.catches_all_at(at)) {
                let line = arm.fat_arrow_token.span().start().line;
                self.findings.catch_alls.push(format!("src/{}:{line}", self.file));
            }
        }

        visit::visit_expr_match(self, expr);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.module = child(&self.module, &item.ident);
        visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_item_impl(&mut self, item: &syn::ItemImpl) {
        let mut scope = Scope::default();
        scope.alias("Self", &item.self_ty);

        self.blocks.push(scope);
        visit::visit_item_impl(self, item);
        self.blocks.pop();
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let items = block.stmts.iter().filter_map(|statement| match statement {
            syn::Stmt::Item(item) => Some(item),
            _ => None,
        });

        self.blocks.push(Scope::new(&[], items));
        visit::visit_block(self, block);
        self.blocks.pop();
    }

    /// The arguments of `format!`, `vec!` and the like are expressions too.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let parser = Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated;
        if let Ok(arguments) = call.parse_body_with(parser) {
            for argument in &arguments {
                self.visit_expr(argument);
            }
        }
    }
}

#[test]
fn no_match_over_the_model_has_a_catch_all_arm() {
    let root = repository("src");
    let mut paths = rust_files(&root);
    paths.sort();
    let read = |path: &std::path::PathBuf| Source {
        file: path.strip_prefix(&root).unwrap().display().to_string(),
        text: std::fs::read_to_string(path).unwrap(),
    };

    let findings =
        examine(&paths.iter().map(read).collect::<Vec<_>>(), &["crate", "semantics", "model"]);

    assert!(
        findings.catch_alls.is_empty(),
        "a new variant would fall into these arms unnoticed. List the variants, or use `if let` \
         to ask about one:\n{}",
        findings.catch_alls.join("\n")
    );
    assert!(findings.matches >= 100, "only {} matches name the model's variants", findings.matches);
}

/// The catch-all arms in `text`, as a module of a crate with a small model.
fn catch_alls(text: &str) -> Vec<String> {
    let model = "
        pub enum Type { Bool, Int { min: i64 } }
        pub enum Value { Bool(bool), Int(i64) }
        pub enum Operation { Add, Not }
        pub enum ExprKind { Value(Value), Apply(Operation, Vec<Expr>) }
        pub enum StatementKind { Assign, Emit }";
    let files = [
        ("lib.rs", "mod model; mod tree; mod user;"),
        ("model/mod.rs", "mod forms; pub use forms::*;"),
        ("model/forms.rs", model),
        ("tree.rs", "pub enum ExprKind { Value(u8), Name }"),
        ("user.rs", text),
    ];

    let sources = files.map(|(file, text)| Source { file: file.into(), text: text.into() });
    examine(&sources, &["crate", "model"]).catch_alls
}

fn is_refused(patterns: &[&str]) -> bool {
    let arms: String = patterns.iter().map(|pattern| format!("{pattern} => (),")).collect();
    let text = format!("use crate::model::*; fn f() {{ use Operation::*; match x {{ {arms} }} }}");
    !catch_alls(&text).is_empty()
}

#[test]
fn a_catch_all_is_found_in_any_shape() {
    let refused: &[&[&str]] = &[
        &["Type::Bool", "_"],
        &["Type::INT", "_"],
        &["Type::Int { min } if min > 0", "other"],
        &["StatementKind::Emit", "ref other @ _"],
        &["Add", "Not | _"],
        &["&Value::Int(_)", "&_"],
        &["Some(Value::Int(_))", "Some(_)", "None"],
        &["(Add, Value::Int(_))", "(_, _)"],
        &["(Add, true)", "(_, false)", "(Not, true)"],
        &["(.., Add)", "(_, _)"],
        &["(Add, Add)", "(Not | _, _)"],
        &["[Value::Int(_)]", "[..]"],
        &["[Value::Int(_)]", "[one]", "[]"],
        &["Expr { kind: ExprKind::Value(_), .. }", "Expr { .. }"],
        &["ExprKind::Apply(Add, _)", "ExprKind::Apply(_, ..)", "ExprKind::Value(_)"],
        &["ExprKind::Apply(Add, _)", "ExprKind::Apply(..) | ExprKind::Value(_)"],
        &["ExprKind::Value(Value::Int(_))", "ExprKind::Value(_)", "ExprKind::Apply(..)"],
    ];
    for patterns in refused {
        assert!(is_refused(patterns), "{patterns:?}");
    }
}

#[test]
fn a_match_that_a_new_variant_breaks_is_accepted() {
    let accepted: &[&[&str]] = &[
        &["Add", "Not"],
        &["_ if early", "Add | Not"],
        &["all @ (Add | Not)"],
        &["Value::Int(0)", "Value::Int(_) | Value::Bool(_)"],
        &["Some(Add | Not)", "None"],
        &["[Add | Not, ..]", "[]"],
        &["(Add, Value::Int(_))", "(Add | Not, _)"],
        &["(Add, _) | (_, Add)", "(Not, Not)"],
        &["ExprKind::Apply(..)", "ExprKind::Value(_)"],
        &["ExprKind::Apply(Add | Not, _)", "ExprKind::Value(_)"],
        &["Some(1)", "_"],
    ];
    for patterns in accepted {
        assert!(!is_refused(patterns), "{patterns:?}");
    }
}

#[test]
fn the_enums_are_known_by_what_their_names_resolve_to() {
    let text = "
        use crate::model::{self, Operation as Op, Value::Int};
        use crate::tree::ExprKind;
        use serde_json::Value;
        enum Type { Bool, Text }
        type Kind = model::ExprKind;
        fn a() { match x { model::Type::Bool => (), _ => () } } // refused
        fn b() { match x { Op::Add => (), _ => () } } // refused
        fn c() { match x { Int(_) => (), _ => () } } // refused
        fn d() { match x { Kind::Value(_) => (), _ => () } } // refused
        fn e() { use model::Value; match x { Value::Int(_) => (), _ => () } } // refused
        fn f() { vec![match x { Op::Add => (), _ => () }] } // refused
        impl Op { fn g() { match x { Self::Add => (), _ => () } } } // refused
        mod inner { use super::*; fn h() { match x { Op::Add => (), _ => () } } } // refused
        fn i() { match x { Value::Bool(_) => (), _ => () } }
        fn j() { match x { ExprKind::Value(_) => (), _ => () } }
        fn k() { use ExprKind::*; match x { Name => (), _ => () } }
        impl Type { fn l() { match x { Self::Bool => (), _ => () } } }
        mod own { use crate::model::*; enum Type {} fn m() { match x { Type::Bool => (), _ => () } } }";

    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("// refused"));
    let expected: Vec<String> = marked.map(|(line, _)| format!("src/user.rs:{line}")).collect();
    assert_eq!(catch_alls(text), expected);
}
