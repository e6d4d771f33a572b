//! What a document may find and reach.

mod sandbox;
