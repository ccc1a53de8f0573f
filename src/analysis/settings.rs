//! Values for a file's `let`s, from the command line or a table.

use super::Compiled;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{self, ExprId, LetId, ShownUnit, find_unit};
use crate::solve::{self, Design, Settings};
use crate::syntax::normalized;
use crate::text::{Span, quoted};

impl Compiled<'_> {
    pub fn let_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.model.lets.iter().map(|each| each.name.as_str())
    }

    /// `None` if the file has no such `let`.
    pub fn settable(&self, name: &str) -> Result<Option<LetId>, String> {
        let name = normalized(name);
        match self.model.lets.position(|each| each.name == name) {
            Some(id) if !self.model.lets[id].is_fixed => Err(format!(
                "{} is measured on the mechanism, so it cannot be set",
                quoted(&name)
            )),
            id => Ok(id),
        }
    }

    /// Reads `--set NAME=VALUE`. It is no error if the file has no such `let`.
    pub fn set(&self, name: &str, value: &str, settings: &mut Settings) -> Result<(), String> {
        let Some(id) = self.settable(name)? else {
            return Ok(());
        };
        let value = self.value_for(id, value, &self.model.lets[id].written_unit);
        settings
            .lets
            .push((id, value.map_err(|error| error.in_one_line())?));
        Ok(())
    }

    /// In internal units. A bare number takes `unit`.
    pub fn value_for(
        &self,
        id: LetId,
        text: &str,
        unit: &ShownUnit,
    ) -> Result<f64, Box<Diagnostic>> {
        let formula = model::read_setting(text, &self.model, &self.model.lets[id], unit)?;
        let plan = solve::plan(&formula, &mut Vec::new());
        let value = Design::new(&plan, &formula, &Settings::default())
            .formula(&plan, ExprId::new(formula.exprs.len() - 1));
        let refusal = || {
            Box::new(Diagnostic::new(
                Code::InvalidValue,
                Span::default(),
                "that has no finite value",
            ))
        };
        Some(value)
            .filter(|value| value.is_finite())
            .ok_or_else(refusal)
    }

    /// The unit with this spelling, if it suits the `let`.
    pub fn unit_for(&self, id: LetId, text: &str) -> Option<ShownUnit> {
        let (text, own) = (text.trim(), &self.model.lets[id].written_unit);
        let starts_well =
            text.starts_with(|c: char| c.is_alphabetic() || c == '°') || text.starts_with("1/");
        let size = self
            .value_for(id, &format!("1 {text}"), own)
            .ok()
            .filter(|_| starts_well && !text.contains(' '))?;
        Some(ShownUnit {
            symbol: find_unit(text)
                .map_or(text, |unit| unit.spellings[0])
                .to_owned(),
            size,
        })
    }
}
