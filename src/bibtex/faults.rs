//! What the machine says when a style goes wrong as it runs.

use super::machine::{Machine, Value};
use crate::base::bytes::bytes;
use crate::base::diagnostic::Position;

/// What a function wants an argument to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Integer,
    Text,
    Function,
}

impl Machine {
    /// The entry in its database, or else the command in the style.
    pub fn position(&self) -> Option<Position> {
        match self.current {
            Some(slot) => self.entries.get(slot).position(),
            None => Some(self.command.position.clone()),
        }
    }

    fn naming_entry(&self, message: &[u8]) -> Vec<u8> {
        match self.current {
            Some(slot) => bytes![
                message,
                " for entry ",
                self.strings[self.entries.get(slot).key]
            ],
            None => message.to_vec(),
        }
    }

    #[cold]
    pub fn error(&mut self, message: &[u8]) {
        let place = bytes!["\nwhile executing-", self.command.place];
        self.report
            .error(&self.naming_entry(message), &place, self.position());
    }

    /// One that counts as a warning.
    #[cold]
    pub fn mild_error(&mut self, message: &[u8]) {
        let place = bytes!["\nwhile executing", self.command.place];
        self.report
            .warning(&self.naming_entry(message), &place, self.position());
    }

    /// Complains of the last of a function's arguments that does not have its type.
    #[cold]
    pub fn mismatch(&mut self, arguments: &[(Value, Type)]) {
        for &(value, wanted) in arguments.iter().rev() {
            let wanted = match (value, wanted) {
                (Value::Integer(_), Type::Integer)
                | (Value::Text(_), Type::Text)
                | (Value::Function(_), Type::Function) => continue,
                (_, Type::Integer) => "an integer",
                (_, Type::Text) => "a string",
                (_, Type::Function) => "a function",
            };
            return self.wrong_type(value, wanted);
        }
    }

    #[cold]
    pub fn wrong_type(&mut self, value: Value, wanted: &str) {
        if let Some(description) = self.describe(value) {
            self.error(&bytes![description, ", not ", wanted, ","]);
        }
    }

    pub fn describe(&self, value: Value) -> Option<Vec<u8>> {
        Some(match value {
            Value::Integer(integer) => bytes![integer, " is an integer literal"],
            Value::Text(text) => bytes!["\"", self.strings[text], "\" is a string literal"],
            Value::Function(function) => bytes![
                "`",
                self.program.get(function).name,
                "' is a function literal"
            ],
            Value::Missing(field) => {
                bytes!["`", self.program.get(field).name, "' is a missing field"]
            }
            Value::Nothing => return None,
        })
    }
}
