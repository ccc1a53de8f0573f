//! `linkage rule`.

use clap::Args;

use crate::diagnostic::{Code, closest};
use crate::manual;
use crate::text::quoted;

#[derive(Args)]
pub struct Rule {
    /// Such as blocked-travel; without one, the codes are listed
    code: Option<String>,
}

impl Rule {
    pub fn run(&self, stdout: &mut Vec<u8>) -> Result<(), String> {
        let line = |&code: &Code| {
            format!(
                "{:<21}{:<9}{}\n",
                code.name(),
                code.severity().name(),
                manual::Rule::of(code).summary()
            )
        };
        let text = match &self.code {
            None => Code::ALL.iter().map(line).collect(),
            Some(name) => Code::named(&name.replace('_', "-"))
                .map(|code| manual::Rule::of(code).text)
                .ok_or_else(|| {
                    let near = closest(name, Code::ALL.iter().map(|code| code.name()));
                    let help = near.map_or("`linkage rule` lists them".to_owned(), |near| {
                        format!("did you mean `{near}`?")
                    });
                    format!("there is no code {}; {help}", quoted(name))
                })?,
        };
        stdout.extend(text.bytes());
        Ok(())
    }
}
