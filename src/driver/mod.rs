//! From a source file to a finished document.
//!
//! A build first settles what is meant: the project's `latexmkrc` fills the gaps in the
//! `request`, and the source gives the `document` its name and format. If the `receipt`
//! of the last build still holds, that is all. Otherwise `passes` of the engine take
//! turns with the `helpers` until no file changes that a pass has read, and `deliver`
//! puts the last one's output in its place.
//!
//! Every shortcut rests on the record that `system` keeps of each question and its
//! answer: work is reused only if asking again gives the same answers.

mod clean;
mod context;
mod deliver;
mod deps;
mod detect;
mod document;
mod format_choice;
pub mod formats;
mod helpers;
mod latexmkrc;
mod listener;
mod main_file;
pub mod messages;
pub mod options;
mod packages;
pub mod pass;
mod passes;
mod pictures;
mod preamble;
pub mod preview;
mod receipt;
mod recordings;
mod recovery;
mod request;
mod shell_changes;
mod shell_words;
mod stale;
pub mod tools;
mod vendor;
pub mod watching;
mod wildcards;
mod written;
mod xelatex_choice;

pub use clean::clean;
pub use packages::Locking;
pub use pictures::{PageSelection, PictureKind, Pictures};
pub use request::{Destination, Product, Progress, ProjectSettings, Request, Source};

use crate::base::path::TexPath;
use crate::system::{Files, Setup};
use document::Document;
use latexmkrc::Latexmkrc;
use messages::{Fallible, Message};
use receipt::Receipt;
use watching::Remains;
use written::Written;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Built,
    UpToDate,
    Failed,
    WrongCall,
}

pub struct Report {
    pub verdict: Verdict,
    pub messages: Vec<Message>,
    /// The finished document's name, for people.
    pub output: Option<String>,
    pub pages: u32,
    pub passes: u32,
    /// Only with `--watch`, and only if a build was begun.
    pub remains: Option<Remains>,
}

/// A request with nothing left open, and its document.
struct ResolvedCall {
    request: Request,
    document: Document,
    rc: Option<Latexmkrc>,
    rc_warning: Option<Message>,
}

impl ResolvedCall {
    fn of(call: &Request) -> Fallible<Self> {
        let mut request = call.clone();
        let rc = Latexmkrc::find(call);
        let remarks = rc.as_ref().map(|rc| rc.apply(&mut request));
        let remarks = remarks.transpose()?.unwrap_or_default();

        if matches!(request.source, Source::Unnamed) {
            request.source = main_file::only(main_file::in_working_folder(call))?;
        }
        packages::open(&mut request)?;
        let mut document = Document::of(&request)?;
        document.objection = document.objection.or(remarks.objection);

        Ok(Self {
            request,
            document,
            rc,
            rc_warning: remarks.warning,
        })
    }
}

impl Report {
    fn refusal(verdict: Verdict, message: Message) -> Self {
        Self {
            verdict,
            messages: vec![message],
            output: None,
            pages: 0,
            passes: 0,
            remains: None,
        }
    }

    fn fail(&mut self, message: Message) {
        self.messages.push(message);
        self.verdict = Verdict::Failed;
    }

    fn deny_warnings(&mut self) {
        let denied = self.messages.iter().filter(|message| message.is_deniable);
        let count = match denied.count() {
            0 => return,
            1 => "1 warning".to_owned(),
            count => format!("{count} warnings"),
        };
        self.fail(Message::error(format!(
            "--deny-warnings: the document has {count}"
        )));
    }
}

pub fn build(call: &Request) -> Report {
    packages::with_mirror(call, build_document)
}

fn build_document(call: &Request) -> Report {
    let resolved = match ResolvedCall::of(call) {
        Ok(resolved) => resolved,
        Err(message) => return Report::refusal(Verdict::WrongCall, *message),
    };
    if let Some(objection) = resolved.document.objection {
        return Report::refusal(Verdict::Failed, *objection);
    }

    let mut written = Written::load(&resolved.document);
    let (receipt, mut report) = bring_up_to_date(&resolved, &mut written);
    let setup = resolved
        .document
        .setup(&receipt.program_name, &resolved.request);

    if let Destination::Pictures(pictures) = &resolved.request.destination
        && receipt.output.is_some()
        && receipt.pages > 0
    {
        pictures.remove_surplus(receipt.pages, &written);
        pictures.describe(&mut report);
    }
    if report.verdict != Verdict::Failed
        && let Err(message) = write_by_products(&resolved, &receipt, &setup, &mut written)
    {
        report.fail(*message);
    }
    if report.verdict != Verdict::Failed {
        match packages::settle_lock(&resolved.request, &receipt) {
            Ok(warning) => report.messages.extend(warning),
            Err(message) => report.fail(*message),
        }
    }
    if report.verdict != Verdict::Failed && call.deny_warnings {
        report.deny_warnings();
    }

    if call.is_watching {
        report.remains = Some(Remains::Build(Box::new(watching::Build {
            resolved,
            receipt,
            setup,
            written,
        })));
    }
    report
}

fn bring_up_to_date(resolved: &ResolvedCall, written: &mut Written) -> (Receipt, Report) {
    let ResolvedCall {
        request, document, ..
    } = resolved;
    let report = |receipt: &Receipt, verdict, passes| Report {
        verdict,
        messages: resolved
            .rc_warning
            .iter()
            .chain(&receipt.messages)
            .cloned()
            .collect(),
        output: receipt.output.as_deref().map(TexPath::shown),
        pages: receipt.pages,
        passes,
        remains: None,
    };

    match Receipt::reusable(document, request) {
        Ok(receipt) => {
            let report = report(&receipt, Verdict::UpToDate, 0);
            return (receipt, report);
        }
        Err(reason) => request.pass_over("the last build", reason),
    }

    let finished = passes::run(document, request, written);
    written.extend(&finished.receipt.written, document);
    if finished.has_settled && !finished.has_failed {
        written.give_up_inputs(&finished.receipt, document);
    }
    finished.receipt.store(document);

    let verdict = if finished.has_failed {
        Verdict::Failed
    } else {
        Verdict::Built
    };
    let report = report(&finished.receipt, verdict, finished.passes);
    (finished.receipt, report)
}

fn write_by_products(
    resolved: &ResolvedCall,
    receipt: &Receipt,
    setup: &Setup,
    written: &mut Written,
) -> Fallible {
    let files = Files::new(setup.clone());
    let mut own_inputs = receipt.inputs();
    own_inputs.retain(|input| !files.is_in_tree(input));
    own_inputs.extend(resolved.rc.iter().map(|rc| TexPath::of(&rc.path)));

    let output = receipt.output.as_deref();
    if let Some(output) = output {
        deps::date_after(output, &own_inputs);
    }
    if let Some(path) = &resolved.request.deps {
        written.extend(
            &[deps::write(path, output, own_inputs)?],
            &resolved.document,
        );
    }
    if let Some(folder) = &resolved.request.vendor {
        vendor::copy_into(folder, &resolved.document.job_name, receipt, &files)?;
    }
    Ok(())
}
