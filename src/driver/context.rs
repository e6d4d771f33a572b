//! What `texexec` tells a pass of ConTeXt MkII.

use super::Product;
use crate::base::path::TexPath;
use crate::system::Files;

pub const FORMAT: &str = "cont-en";
/// Ends a document that lacks its `\stoptext`.
pub const LAST_WORDS: &[u8] = br" \emergencyend";

/// Each language of the commands has a format of its own.
pub fn is_format(name: &str) -> bool {
    name.starts_with("cont-")
}

/// Writes `JOB.top`, which the format reads at the start of a job.
///
/// Every pass counts as the first, so that what a document does only then (it runs BibTeX, for
/// one) is never left out.
pub fn write_options(
    job_name: &TexPath,
    main_file: &TexPath,
    product: Option<Product>,
    files: &mut Files,
) {
    let backend = match product {
        Some(Product::Dvi | Product::PostScript) => "dvips",
        _ => "pdftex",
    };
    let options = format!(
        r"\unprotect
\setupsystem[\c!n=1,\c!m=1,\c!method=2,\c!random=1,inputfile={name}]
\startsetups *runtime:options
\setupoutput[{backend}]
\stopsetups
\protect \endinput
",
        name = TexPath::new(main_file.file_name()),
    );

    // A folder that cannot be written to fails the pass at its log.
    let path = files.output_path(&job_name.followed_by(".top"));
    _ = files.write_generated(&path, options.as_bytes());
}
