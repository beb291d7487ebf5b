//! Statements as Rust.

use super::expression::{Scope, converted, fits};
use crate::backend::codegen::rust::names::string_literal;
use crate::base::Sources;
use crate::semantics::model::*;

pub(crate) struct Bodies<'b> {
    pub scope: Scope<'b>,
    pub variables: &'b [Variable],
    pub outputs: &'b [Event],
    pub sources: &'b Sources,
}

impl Bodies<'_> {
    pub(crate) fn body(&self, body: &[Statement], indent: &str) -> String {
        let deeper = format!("{indent}    ");
        let statement = |statement: &Statement| match &statement.kind {
            StatementKind::Assign(variable, value) => {
                let Variable { name, ty, .. } = &self.variables[variable.index()];
                format!(
                    "{indent}{} = {};\n",
                    (self.scope.place)(Slot::Variable(*variable)),
                    self.stored(value, name.as_str(), ty)
                )
            }
            StatementKind::Emit(output, values) => {
                let value = |(value, field): (&Expr, &Field)| {
                    let code = self.stored(value, field.name.as_str(), &field.ty);
                    converted(&code, &field.ty, "duration").unwrap_or(code)
                };
                let values: Vec<String> =
                    values.iter().zip(&self.outputs[output.index()].fields).map(value).collect();
                format!(
                    "{indent}emit({});\n",
                    self.scope.types.construct(Direction::Output, output.index(), &values)
                )
            }
            StatementKind::If { condition, then, otherwise } => {
                let otherwise = if otherwise.is_empty() {
                    String::new()
                } else {
                    format!(" else {{\n{}{indent}}}", self.body(otherwise, &deeper))
                };
                format!(
                    "{indent}if {} {{\n{}{indent}}}{otherwise}\n",
                    self.scope.code(condition),
                    self.body(then, &deeper)
                )
            }
            StatementKind::Schedule(_) => unreachable!("only a graph schedules"),
        };
        body.iter().map(statement).collect()
    }

    /// With a check of its range, unless the types show that it fits.
    fn stored(&self, value: &Expr, place: &str, ty: &Type) -> String {
        let code = self.scope.code(value);
        let is_within = |min, max| value.range().is_some_and(|range| range.is_within(min, max));
        let is_inside = matches!(ty, Type::Int { min, max } if is_within(*min, *max))
            || value.constant().is_some_and(|value| ty.holds(value));
        match fits("it", ty).filter(|_| !is_inside) {
            Some(test) => format!(
                "checked({code}, |it| {test}, {})?",
                string_literal(&format!(
                    "{}: `{place}` leaves its type",
                    self.sources.place(value.span)
                ))
            ),
            None => code,
        }
    }
}
