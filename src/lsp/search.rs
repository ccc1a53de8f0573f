//! `linkage/find`, and the code lenses and the quick fix that lead to it.
//!
//! A search has threads of its own and a copy of the text, so edits neither wait for it nor stop it.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use lsp_types::notification::Notification;
use lsp_types::{CodeAction, CodeActionKind, CodeLens, Command, TextDocumentIdentifier, Url};
use serde::{Deserialize, Serialize};
use tokio::sync::{mpsc, oneshot};

use super::positions::Positions;
use crate::analysis::{Mechanism, Study, editing};
use crate::find::{self, Effort, Found, Options, Problem, Refusal, Watcher, wording};
use crate::limits::STACK_BYTES;
use crate::render::draw::{Animation, Diagram, bare_svg};
use crate::syntax;

/// The client's own command, whose argument is the document. It says at the start whether it has it.
pub const COMMAND: &str = "linkage.find";
const DESIGNS: usize = 6;
const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FindParams {
    pub text_document: TextDocumentIdentifier,
    #[serde(default)]
    pub seed: u64,
}

#[derive(Default, Serialize)]
pub struct Designs {
    /// The best first.
    designs: Vec<Design>,
    /// Why there are none.
    refusal: Option<String>,
}

#[derive(Serialize)]
struct Design {
    /// In endless motion.
    svg: Option<String>,
    /// Each a name and a value.
    facts: Vec<(String, String)>,
    remarks: Vec<String>,
    /// The whole file.
    source: String,
}

#[derive(Deserialize, Serialize)]
pub struct Progress {
    pub uri: Url,
    pub message: String,
}

impl Notification for Progress {
    type Params = Progress;
    const METHOD: &'static str = "linkage/findProgress";
}

/// A search under way. Dropping it, as a cancelled request does, ends the search.
pub struct Running {
    pub messages: mpsc::UnboundedReceiver<String>,
    pub result: oneshot::Receiver<Designs>,
}

struct Reporter<'p> {
    problem: &'p Problem,
    messages: &'p mpsc::UnboundedSender<String>,
    last: Mutex<Option<Instant>>,
}

pub fn start(source: String, seed: u64) -> std::io::Result<Running> {
    let ((reports, messages), (reply, result)) = (mpsc::unbounded_channel(), oneshot::channel());
    let work = move || {
        let designs = search(&source, seed, &reports).unwrap_or_else(|refusal| Designs {
            designs: Vec::new(),
            refusal: Some(refusal),
        });
        _ = reply.send(designs);
    };
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work)?;
    Ok(Running { messages, result })
}

/// On the first `vary`, and on the aim.
pub fn lenses(positions: &Positions, uri: &Url) -> Vec<CodeLens> {
    let tree = syntax::parse_silently(positions.source);
    let of_search = tree.statements.iter().filter(|it| it.is_of_search());
    let (aims, varies): (Vec<_>, Vec<_>) =
        of_search.partition(|it| it.keyword.is_some_and(|it| it.is_aim()));
    let firsts = varies.first().into_iter().chain(aims.first());
    let lens = firsts.map(|statement| CodeLens {
        range: positions.range(statement.span),
        command: Some(command("Find designs", uri)),
        data: None,
    });
    lens.collect()
}

/// For a failed assertion. A file that varies nothing gets a `vary` for each length first.
pub fn quick_fix(study: &Study, positions: &Positions, uri: &Url) -> Option<CodeAction> {
    let (title, edit) =
        match study.model.varied.is_empty() && study.model.varied_branches.is_empty() {
            false => ("Find a design that meets it", None),
            true => {
                let edit = positions.workspace_edit(uri, editing::vary_lengths(study)?.edits);
                (
                    "Vary the lengths, and find a design that meets it",
                    Some(edit),
                )
            }
        };
    Some(CodeAction {
        title: title.to_owned(),
        kind: Some(CodeActionKind::QUICKFIX),
        command: Some(command(title, uri)),
        edit,
        ..CodeAction::default()
    })
}

fn command(title: &str, uri: &Url) -> Command {
    let document = serde_json::json!({ "uri": uri });
    Command::new(title.to_owned(), COMMAND.to_owned(), Some(vec![document]))
}

fn search(
    source: &str,
    seed: u64,
    messages: &mpsc::UnboundedSender<String>,
) -> Result<Designs, String> {
    let problem = Problem::new(source).map_err(|refusal| match refusal {
        Refusal::NothingVaried => {
            "there is nothing to search; add a line such as `vary crank from 10 to 100`".to_owned()
        }
        Refusal::Faults(faults) => {
            let first = faults.diagnostics().first();
            format!(
                "mend the file first: {}",
                first.map_or("", |it| it.message())
            )
        }
    })?;
    let reporter = Reporter {
        problem: &problem,
        messages,
        last: Mutex::default(),
    };
    // One core is left for typing.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
    let pool = pool.num_threads((cores - 1).max(1)).build();
    let options = Options {
        count: DESIGNS,
        seed,
        effort: Effort::Default,
    };
    let outcome = (pool.map_err(|error| format!("cannot start the threads: {error}"))?)
        .install(|| find::find(&problem, options, &reporter));

    if let Some(nearest) = outcome.nearest {
        let objection = nearest.analysis.objections().next();
        let cause = objection.map_or("the aim has no value", |it| it.message());
        return Err(format!(
            "the search found no design that passes; in the nearest, {cause}"
        ));
    }
    let designs = outcome.designs.into_iter();
    Ok(Designs {
        designs: designs.map(|found| Design::of(&problem, found)).collect(),
        refusal: None,
    })
}

impl Design {
    fn of(problem: &Problem, found: Found) -> Design {
        let mechanism = Mechanism::compile(&found.source);
        let study = mechanism.design().without_advice().study();
        let moving = Diagram {
            animation: Animation::Endless,
            ..Diagram::still(&study)
        };
        Design {
            svg: moving
                .scene(&study)
                .map(|scene| bare_svg(&scene, "The design in motion")),
            facts: wording::facts(problem, &found),
            remarks: wording::remarks(problem, &found),
            source: found.source,
        }
    }
}

impl Watcher for Reporter<'_> {
    fn report(&self, progress: find::Progress) {
        let Ok(mut last) = self.last.try_lock() else {
            return;
        };
        if last.is_none_or(|it| it.elapsed() >= BETWEEN_REPORTS) {
            *last = Some(Instant::now());
            let best = progress.aim.map_or("none passes yet".to_owned(), |aim| {
                format!("best so far {}", wording::aim_text(self.problem, aim))
            });
            _ = self
                .messages
                .send(format!("{} starts, {best}", progress.tried));
        }
    }

    fn wants_an_end(&self) -> bool {
        self.messages.is_closed()
    }
}
