//! The language's fixed words, each with its rule in the grammar. What they mean to a user is in
//! `manual/words.rs`.

use super::Rule;

macro_rules! keywords {
    ($($keyword:ident $name:literal $rule:ident,)*) => {
        /// The first word of a statement.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword { $($keyword,)* }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$keyword,)*];

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$keyword => $name,)* }
            }

            /// The rule for the rest of its statement.
            pub(super) fn rule(self) -> Rule {
                match self { $(Keyword::$keyword => Rule::$rule,)* }
            }
        }
    };
}

keywords! {
    Units "units" units_statement,
    Let "let" let_statement,
    Ground "ground" ground_statement,
    Joint "joint" joint_statement,
    Link "link" link_statement,
    Point "point" point_statement,
    Slider "slider" slider_statement,
    Drive "drive" drive_statement,
    Branch "branch" branch_statement,
    Triangle "triangle" triangle_statement,
    Load "load" load_statement,
    Mass "mass" mass_statement,
    Gravity "gravity" gravity_statement,
    Spring "spring" spring_statement,
    Query "query" query_statement,
    Assert "assert" assert_statement,
    Allow "allow" allow_statement,
    Shape "shape" shape_statement,
    Target "target" target_statement,
    Vary "vary" vary_statement,
    Minimize "minimize" aim_statement,
    Minimise "minimise" aim_statement,
    Maximize "maximize" aim_statement,
    Maximise "maximise" aim_statement,
}

impl Keyword {
    /// In any letter case.
    pub fn named(word: &str) -> Option<Keyword> {
        Keyword::ALL
            .iter()
            .copied()
            .find(|keyword| keyword.name().eq_ignore_ascii_case(word))
    }

    pub fn is_aim(self) -> bool {
        self.rule() == Rule::aim_statement
    }

    /// Whether an expression follows it directly, and not a name.
    pub fn leads_expression(self) -> bool {
        matches!(self, Keyword::Assert | Keyword::Gravity) || self.is_aim()
    }
}

/// The words that can be no name, as in the grammar's rule `reserved`.
pub(super) const RESERVED: [&str; 8] = ["at", "from", "to", "speed", "as", "within", "pi", "π"];

/// The words that may follow a value. In a broken statement, any other word there is its unit.
pub(super) const CLAUSE_WORDS: [&str; 11] = [
    "at", "from", "to", "speed", "accel", "as", "within", "along", "inertia", "free", "follows",
];

/// The word of a rule that only joins the parts of a statement. The tree leaves such a word out,
/// the editor colours it as a keyword, and a syntax error names it where it is missing.
pub(super) fn connective(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::accel => "accel",
        Rule::along => "along",
        Rule::at => "at",
        Rule::follows => "follows",
        Rule::free => "free",
        Rule::from => "from",
        Rule::inertia => "inertia",
        Rule::near => "near",
        Rule::of => "of",
        Rule::on => "on",
        Rule::speed => "speed",
        Rule::to => "to",
        Rule::within => "within",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::manual::STATEMENTS;
    use crate::syntax::tree::StatementId;
    use crate::syntax::{parse, tokens::is_name};

    #[test]
    fn the_manual_has_an_example_of_each_keyword() {
        assert_eq!(STATEMENTS.len(), Keyword::ALL.len());
        for (entry, &keyword) in STATEMENTS.iter().zip(Keyword::ALL) {
            assert_eq!(entry.name, keyword.name());
            let tree = parse(entry.example, &mut Vec::new());
            let statement = &tree.statements[StatementId::FIRST];
            assert_eq!(statement.keyword, Some(keyword));
            assert!(!statement.is_broken(), "{}", entry.example);
        }
    }

    #[test]
    fn a_reserved_word_is_no_name_but_a_keyword_is() {
        assert!(RESERVED.iter().all(|word| !is_name(word)));
        assert!(Keyword::ALL.iter().all(|keyword| is_name(keyword.name())));
    }
}
