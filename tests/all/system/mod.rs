//! What a document may find and reach.

mod kpathsea;
mod outputs;
mod sandbox;
