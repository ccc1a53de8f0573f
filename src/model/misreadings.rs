//! Advice for calls of the motion's functions that do not say what their author meant.

use super::expression::{Quantity, Value};
use super::functions::Call;
use super::terms::Stage;
use super::{Checker, DriveId};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{ExprKind, SyntaxId};
use crate::text::{quoted, shortened};

impl Checker<'_> {
    /// Reports `change(e)`. Always `None`.
    pub(super) fn lacks_a_pose(&mut self, call: &Call) -> Option<Quantity> {
        let (function, value) = (call.function, self.text_of(call.arguments[0]));
        let drive = self
            .model
            .inputs()
            .first()
            .map_or("theta", |drive| &drive.name);
        let mut help = format!("name it after the value: `{function}({value}, {drive} = …)`");
        if function == "change" {
            help += &format!("; the range over the whole travel is `stroke({value})`");
        }
        let message = format!("`{function}` needs the pose to move to");
        self.invalid(call.span, message, help);
        None
    }

    /// `stroke(at(x(P), phi = 30))` searches one number, where a drive was meant to be held.
    pub(super) fn remark_on_constant(&mut self, call: &Call, value: Quantity) {
        if self.model.exprs[value.expr].stage != Stage::Motion {
            return;
        }
        let (function, argument) = (call.function, call.arguments[0]);
        let message = format!(
            "{} is the same in every pose, so `{function}` has nothing to search",
            quoted(self.span(argument).of(self.source))
        );
        let help = match &self.tree.exprs[argument].kind {
            ExprKind::Call(inner, arguments) if inner.text.eq_ignore_ascii_case("at") => {
                self.with_drives_held(function, arguments)
            }
            _ => {
                "`at`, `max` and their like give one number; search the formula in them".to_owned()
            }
        };
        self.report(Diagnostic::new(Code::ConstantFormula, call.span, message).with_help(help));
    }

    /// The advice for `function(at(arguments))`.
    fn with_drives_held(&self, function: &str, arguments: &[SyntaxId]) -> String {
        let value = self.text_of(arguments[0]);
        let is_held = |drive: DriveId| {
            arguments
                .iter()
                .any(|&argument| match self.tree.exprs[argument].kind {
                    ExprKind::Binding(name, _) => {
                        matches!(self.values[name], Value::Drive(it) if it == drive)
                    }
                    _ => false,
                })
        };
        let Some(free) = self.model.inputs().keys().find(|&drive| !is_held(drive)) else {
            return format!("`at` names one pose; over the travel, write `{function}({value})`");
        };
        let targets = Vec::from_iter(arguments[1..].iter().map(|&target| self.text_of(target)));
        format!(
            "to hold a drive while another moves, write `at({function}({value}, {} = … to …), {})`",
            self.model.drives[free].name,
            targets.join(", ")
        )
    }

    fn text_of(&self, id: SyntaxId) -> String {
        shortened(self.span(id).of(self.source))
    }
}
