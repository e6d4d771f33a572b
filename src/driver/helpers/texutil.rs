//! ConTeXt MkII writes `job.tui`, and reads `job.tuo`.

use super::plan::{Planner, text_of};
use super::task::{Exchanged, Task};
use crate::driver::messages::Message;
use crate::texutil;

pub fn plan(planner: &mut Planner) {
    for notes in planner.written_with("tui") {
        let Some(text) = planner.files.text_at(&notes) else {
            continue;
        };

        for program in texutil::programs_asked_for(&text) {
            let text = format!("the document asks for `{program}` between passes");
            warn(
                planner,
                &text,
                "rtex does not run it; run it yourself, and build again",
            );
        }
        let drawings = notes.without_extension().followed_by("-mpgraph.mp");
        if text_of(&drawings, planner.files).contains("beginfig") && !planner.has_read_figure() {
            let help = "rtex has no MetaPost; with --shell-escape, ConTeXt runs `mpost` itself";
            warn(planner, "the MetaPost graphics are missing", help);
        }

        let mut task = Task::new("texutil", Exchanged::beside(&notes, "tuo"));
        task.add_input("job.tui", &notes, text);
        task.filter = Some(texutil::utility_file);
        planner.plan.tasks.push(task);
    }
}

fn warn(planner: &mut Planner, text: &str, help: &str) {
    let mut message = Message::warning(text).with_help(help);
    message.is_deniable = true;
    planner.plan.messages.push(message);
}

impl Planner<'_> {
    /// MetaPost numbers its results.
    fn has_read_figure(&self) -> bool {
        let mut found = self.files.record().found();
        found.any(|path| {
            path.without_extension().ends_with(b"-mpgraph")
                && path.extension().iter().all(u8::is_ascii_digit)
        })
    }
}
