//! texindex. Texinfo writes `job.cp` and reads `job.cps`, and likewise for its other indexes.

use super::plan::Planner;
use super::task::{Exchanged, Task};
use crate::base::path::TexPath;

pub fn plan(planner: &mut Planner) {
    for raw in planner.written() {
        let task = task(&raw, planner);
        planner.plan.tasks.extend(task);
    }
}

fn task(raw: &TexPath, planner: &Planner) -> Option<Task> {
    let extension = str::from_utf8(raw.extension()).ok()?;
    let result = Exchanged::beside(raw, &format!("{extension}s"));
    let is_harmless = extension.bytes().all(|byte| byte.is_ascii_alphanumeric());
    if !is_harmless || !planner.is_asked_for(&result.real_path) {
        return None;
    }

    // Each line starts with `\entry` or `@entry`.
    let entries = planner.files.text_at(raw)?;
    if !entries.get(1..)?.starts_with(b"entry") {
        return None;
    }

    let input = format!("job.{extension}");
    let mut task = Task::new("texindex", result);
    task.add_input(&input, raw, entries);
    task.add_arguments(&[&input]);
    Some(task)
}
