//! The current page, as `\showlists` has it.

use super::{Contents, insertions};
use crate::typeset::show::show_list;
use crate::typeset::{Node, TypesetHost};

/// The current page as `\showlists` has it, and then the main vertical list, whose own
/// nodes are `contributions`.
#[cold]
pub fn show_page(host: &mut impl TypesetHost, contributions: &[Node]) {
    let page = std::mem::take(&mut host.typesetting_mut().page);
    if !page.is_empty() {
        let remark = if host.output_is_active() {
            " (held over for next output)"
        } else {
            ""
        };
        host.printer()
            .print_nl(&format!("### current page:{remark}"));
        show_list(host, &page.nodes);

        if page.contents != Contents::Empty {
            host.printer()
                .print_nl(&format!("total height {}", page.so_far));
            host.printer()
                .print_nl(&format!(" goal height {}", page.goal));
            page.classes
                .iter()
                .for_each(|class| show_class(host, class, &page.nodes));
        }
    }

    let contributions: Vec<_> = page.waiting.iter().chain(contributions).cloned().collect();
    if !contributions.is_empty() {
        host.printer().print_nl("### recent contributions:");
    }
    show_list(host, &contributions);
    host.typesetting_mut().page = page;
}

fn show_class(host: &mut impl TypesetHost, class: &insertions::InsertionClass, page: &[Node]) {
    let size = insertions::scaled(class.size, host.count_register(class.number));
    let out = host.printer();
    out.print_ln();
    out.print_esc("insert");
    write!(out, "{} adds {size}", class.number);

    if let Some(last) = class.last.filter(|_| class.cut.is_some()) {
        let is_of_class = |node: &&Node| matches!(node, Node::Insertion(insertion) if insertion.number == class.number);
        write!(
            out,
            ", #{} might split",
            page.iter().take(last + 1).filter(is_of_class).count()
        );
    }
}
