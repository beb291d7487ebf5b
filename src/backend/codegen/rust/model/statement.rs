//! Statements as Rust.

use super::expression::Scope;
use super::values::{Conversion, convert_times, type_test};
use crate::backend::codegen::rust::names::string_literal;
use crate::backend::codegen::rust::text::INDENT;
use crate::base::Sources;
use crate::semantics::model::{
    Direction, Event, EventId, Expr, Slot, Statement, StatementKind, Type, VarId, Variable,
};

/// Writes the bodies of the lines of a machine or a property.
pub(crate) struct Bodies<'b> {
    pub scope: Scope<'b>,
    pub variables: &'b [Variable],
    /// A property has none.
    pub outputs: &'b [Event],
    pub sources: &'b Sources,
}

impl Bodies<'_> {
    /// The code of a body, with `indent` before each line.
    pub(crate) fn body(&self, body: &[Statement], indent: &str) -> String {
        let mut code = String::new();
        for statement in body {
            let statement = match &statement.kind {
                StatementKind::Assign(variable, value) => self.assignment(*variable, value),
                StatementKind::Emit(output, values) => self.emission(*output, values),
                StatementKind::If { condition, then, otherwise } => {
                    self.conditional(condition, then, otherwise, indent)
                }
                StatementKind::Schedule(_) => unreachable!("only a graph schedules"),
            };
            code.extend([indent, &statement, "\n"]);
        }
        code
    }

    fn assignment(&self, variable: VarId, value: &Expr) -> String {
        let Variable { name, ty, .. } = &self.variables[variable.index()];
        let place = (self.scope.place)(Slot::Variable(variable));
        format!("{place} = {};", self.stored_value(value, name.as_str(), ty))
    }

    fn emission(&self, output: EventId, values: &[Expr]) -> String {
        let mut fields = Vec::new();
        for (value, field) in values.iter().zip(&self.outputs[output.index()].fields) {
            let code = self.stored_value(value, field.name.as_str(), &field.ty);
            fields.push(convert_times(&code, &field.ty, Conversion::ToDuration).unwrap_or(code));
        }

        let message = self.scope.types.construct(Direction::Output, output.index(), &fields);
        format!("emit({message});")
    }

    /// An `if` whose first line is not indented, and whose closing braces are at `indent`.
    fn conditional(
        &self,
        condition: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
        indent: &str,
    ) -> String {
        let deeper = format!("{indent}{INDENT}");
        let condition = self.scope.code(condition);

        let mut code = format!("if {condition} {{\n{}{indent}}}", self.body(then, &deeper));
        if !otherwise.is_empty() {
            code += &format!(" else {{\n{}{indent}}}", self.body(otherwise, &deeper));
        }
        code
    }

    /// The code of a value that goes into the variable or field `name` of the type `ty`. It checks
    /// that the value is within the type, unless that is certain.
    fn stored_value(&self, value: &Expr, name: &str, ty: &Type) -> String {
        let code = self.scope.code(value);
        if always_fits(value, ty) {
            return code;
        }
        let Some(test) = type_test("it", ty) else { return code };

        let message = format!("{}: `{name}` leaves its type", self.sources.place(value.span));
        format!("checked({code}, |it| {test}, {})?", string_literal(&message))
    }
}

/// Whether the range of the expression, or its constant value, shows that it is within `ty`.
fn always_fits(value: &Expr, ty: &Type) -> bool {
    if let Type::Int { min, max } = *ty
        && value.range().is_some_and(|range| range.is_within(min, max))
    {
        return true;
    }
    value.constant().is_some_and(|constant| ty.holds(constant))
}
