//! The built-in functions that compute, each named as styles know it: their arguments,
//! results and errors.

use super::Abort;
use super::faults::Type;
use super::machine::{Machine, Value};
use super::names::{self, Complaint};
use super::strings::Text;
use super::text::{self, Case, is_blank};
use crate::base::bytes::bytes;

impl Machine {
    fn push_empty(&mut self) {
        self.stack.push(Value::Text(Text::default()));
    }

    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Abort> {
        let text = self.strings.add(bytes);
        self.push_new_text(text)
    }

    fn push_scratch(&mut self) -> Result<(), Abort> {
        let text = self.strings.add(&self.scratch);
        self.scratch.clear();
        self.push_new_text(text)
    }

    /// Pushes a result that shares its bytes with another string.
    #[inline]
    pub fn push_part(&mut self, text: Text) -> Result<(), Abort> {
        if text.len() <= self.sizes.global_string {
            self.stack.push(Value::Text(text));
            return Ok(());
        }
        // It must not pass for a field, which a global variable would take whole.
        let copy = self.strings.copy(text);
        self.push_new_text(copy)
    }

    /// The result of a function for strings whose `arguments` do not have their types.
    #[cold]
    fn fail_with_empty(&mut self, arguments: &[(Value, Type)]) -> Result<(), Abort> {
        self.mismatch(arguments);
        self.push_empty();
        Ok(())
    }

    fn pop_text(&mut self) -> Option<Text> {
        match self.pop() {
            Value::Text(text) => Some(text),
            other => {
                self.mismatch(&[(other, Type::Text)]);
                None
            }
        }
    }

    fn warn_of_braces(&mut self, text: Text, times: usize) {
        for _ in 0..times {
            if self.report.is_full() {
                break;
            }
            self.mild_error(&bytes![
                "\"",
                self.strings[text],
                "\" isn't a brace-balanced string"
            ]);
        }
    }

    #[inline]
    pub fn arithmetic(&mut self, operation: impl Fn(i32, i32) -> i32) {
        match self.pop_two() {
            (Value::Integer(left), Value::Integer(right)) => {
                self.push_integer(operation(left, right))
            }
            (left, right) => {
                self.mismatch(&[(left, Type::Integer), (right, Type::Integer)]);
                self.push_integer(0);
            }
        }
    }

    #[inline(always)]
    pub fn equal(&mut self, left: Value, right: Value) {
        let is_equal = match (left, right) {
            (Value::Integer(left), Value::Integer(right)) => left == right,
            (Value::Text(left), Value::Text(right)) => {
                // Most are a character long, and not worth a call to compare memory.
                left.len() == right.len() && self.strings[left].iter().eq(&self.strings[right])
            }
            (left, right) => {
                self.cannot_compare(left, right);
                false
            }
        };
        self.push_integer(i32::from(is_equal));
    }

    #[cold]
    fn cannot_compare(&mut self, left: Value, right: Value) {
        if std::mem::discriminant(&left) == std::mem::discriminant(&right) {
            self.wrong_type(right, "an integer or a string");
        } else if let (Some(left), Some(right)) = (self.describe(left), self.describe(right)) {
            self.error(&bytes![
                right,
                ", ",
                left,
                "\n---they aren't the same literal types"
            ]);
        }
    }

    #[inline]
    pub fn duplicate(&mut self) {
        let value = self.pop();
        self.stack.extend([value, value]);
    }

    #[inline]
    pub fn swap(&mut self) {
        let (below, top) = self.pop_two();
        self.stack.extend([top, below]);
    }

    #[inline]
    pub fn concatenate(&mut self) -> Result<(), Abort> {
        match self.pop_two() {
            (Value::Text(left), Value::Text(right)) => {
                let joined = self.strings.join(left, right);
                self.push_new_text(joined)
            }
            (left, right) => self.fail_with_empty(&[(left, Type::Text), (right, Type::Text)]),
        }
    }

    pub fn add_period(&mut self) -> Result<(), Abort> {
        let mut text = self.pop_text().unwrap_or_default();
        let last = self.strings[text].iter().rfind(|&&byte| byte != b'}');
        if text.len() > 0 && !matches!(last, Some(b'.' | b'?' | b'!')) {
            let period = self.strings.add(b".");
            text = self.strings.join(text, period);
        }
        self.push_new_text(text)
    }

    pub fn change_case(&mut self) -> Result<(), Abort> {
        let (text, letter) = match self.pop_two() {
            (Value::Text(text), Value::Text(letter)) => (text, letter),
            (text, letter) => {
                return self.fail_with_empty(&[(text, Type::Text), (letter, Type::Text)]);
            }
        };
        let case = match &self.strings[letter] {
            b"t" | b"T" => Case::Title,
            b"l" | b"L" => Case::Lower,
            b"u" | b"U" => Case::Upper,
            other => {
                self.error(&bytes![other, " is an illegal case-conversion string"]);
                Case::Unchanged
            }
        };

        let imbalances = self
            .case_changer
            .change(&self.strings[text], case, &mut self.scratch);
        self.warn_of_braces(text, imbalances);
        self.push_scratch()
    }

    pub fn chr_to_int(&mut self) {
        let code = match self.pop_text().map(|text| &self.strings[text]) {
            Some(&[byte]) => byte,
            Some(other) => {
                self.error(&bytes!["\"", other, "\" isn't a single character"]);
                0
            }
            None => 0,
        };
        self.push_integer(code.into());
    }

    pub fn int_to_chr(&mut self) -> Result<(), Abort> {
        match self.pop() {
            Value::Integer(code @ 0..128) => self.push_bytes(&[code as u8]),
            Value::Integer(code) => {
                self.error(&bytes![code, " isn't valid ASCII"]);
                self.push_bytes(b"")
            }
            other => self.fail_with_empty(&[(other, Type::Integer)]),
        }
    }

    pub fn int_to_str(&mut self) -> Result<(), Abort> {
        match self.pop() {
            Value::Integer(integer) => {
                self.push_bytes(itoa::Buffer::new().format(integer).as_bytes())
            }
            other => self.fail_with_empty(&[(other, Type::Integer)]),
        }
    }

    pub fn cite(&mut self) {
        if let Some(slot) = self.entry() {
            self.stack.push(Value::Text(self.entries.get(slot).key));
        }
    }

    pub fn entry_type(&mut self) -> Result<(), Abort> {
        let Some(slot) = self.entry() else {
            return Ok(());
        };
        if let Some(function) = self.entries.get(slot).function {
            self.scratch
                .extend_from_slice(&self.program.get(function).name);
        }
        self.push_scratch()
    }

    #[inline]
    pub fn empty(&mut self) {
        let is_empty = match self.pop() {
            Value::Text(text) => self.strings[text].iter().all(|&byte| is_blank(byte)),
            other => self.is_missing(other),
        };
        self.push_integer(i32::from(is_empty));
    }

    pub fn missing(&mut self) {
        let value = self.pop();
        if self.entry().is_some() {
            let is_missing = self.is_missing(value);
            self.push_integer(i32::from(is_missing));
        }
    }

    #[inline]
    fn is_missing(&mut self, value: Value) -> bool {
        if !matches!(value, Value::Text(_) | Value::Missing(_)) {
            self.wrong_type(value, "a string or missing field");
        }
        matches!(value, Value::Missing(_))
    }

    pub fn num_names(&mut self) {
        let list = self.pop_text().unwrap_or_default();
        let (count, imbalances) = names::count(&self.strings[list]);
        self.warn_of_braces(list, imbalances);
        self.push_integer(count);
    }

    pub fn format_name(&mut self) -> Result<(), Abort> {
        let (list, number, pattern) = match self.pop_three() {
            (Value::Text(list), Value::Integer(number), Value::Text(pattern)) => {
                (list, number, pattern)
            }
            (list, number, pattern) => {
                return self.fail_with_empty(&[
                    (list, Type::Text),
                    (number, Type::Integer),
                    (pattern, Type::Text),
                ]);
            }
        };

        let complaints = self.names.format(
            &self.strings[list],
            number,
            &self.strings[pattern],
            &mut self.scratch,
        )?;
        for complaint in complaints {
            if !self.report.is_full() {
                self.complain_of_name(complaint, list, number, pattern);
            }
        }
        self.push_scratch()
    }

    fn complain_of_name(&mut self, complaint: Complaint, list: Text, number: i32, pattern: Text) {
        let names = bytes!["\"", self.strings[list], "\""];
        let message = match complaint {
            Complaint::UnbalancedList => return self.warn_of_braces(list, 1),
            Complaint::UnbalancedPattern => return self.warn_of_braces(pattern, 1),
            Complaint::TooFewNames if number == 1 => bytes!["There is no name in ", names],
            Complaint::TooFewNames => bytes!["There aren't ", number, " names in ", names],
            Complaint::CommaAtEnd => {
                bytes!["Name ", number, " in ", names, " has a comma at the end"]
            }
            Complaint::TooManyCommas => bytes!["Too many commas in name ", number, " of ", names],
            Complaint::UnbalancedName => {
                bytes!["Name ", number, " of ", names, " isn't brace balanced"]
            }
            Complaint::IllegalLetter => {
                bytes![
                    "The format string \"",
                    self.strings[pattern],
                    "\" has an illegal brace-level-1 letter"
                ]
            }
        };
        self.error(&message);
    }

    pub fn purify(&mut self) -> Result<(), Abort> {
        let text = self.pop_text().unwrap_or_default();
        text::purify(&self.strings[text], &mut self.scratch);
        self.push_scratch()
    }

    pub fn substring(&mut self) -> Result<(), Abort> {
        match self.pop_three() {
            (text, Value::Integer(start), Value::Integer(length)) => {
                self.push_substring(text, start, length)
            }
            (_, start, length) => {
                self.fail_with_empty(&[(start, Type::Integer), (length, Type::Integer)])
            }
        }
    }

    #[inline(always)]
    pub fn substring_of_top(&mut self, start: i32, length: i32) -> Result<(), Abort> {
        let text = self.pop();
        self.push_substring(text, start, length)
    }

    /// A negative start counts from the end, and the part then reaches backwards from
    /// there.
    #[inline(always)]
    fn push_substring(&mut self, text: Value, start: i32, length: i32) -> Result<(), Abort> {
        let Value::Text(text) = text else {
            return self.fail_with_empty(&[(text, Type::Text)]);
        };

        let skipped = (start.unsigned_abs() as usize)
            .wrapping_sub(1)
            .min(text.len());
        let length = (length.max(0) as usize).min(text.len() - skipped);
        if length == text.len() {
            self.stack.push(Value::Text(text));
            return Ok(());
        }
        let first = if start > 0 {
            skipped
        } else {
            text.len() - skipped - length
        };
        self.push_part(text.part(first..first + length))
    }

    pub fn text_length(&mut self) {
        match self.pop_text() {
            Some(text) => self.push_integer(text::prefix(&self.strings[text], i32::MAX).characters),
            // Not a zero: so it is in TeX Live.
            None => self.push_empty(),
        }
    }

    pub fn text_prefix(&mut self) -> Result<(), Abort> {
        let (text, count) = match self.pop_two() {
            (Value::Text(text), Value::Integer(count)) => (&self.strings[text], count),
            (text, count) => {
                return self.fail_with_empty(&[(text, Type::Text), (count, Type::Integer)]);
            }
        };

        let prefix = text::prefix(text, count);
        self.scratch.extend_from_slice(&text[..prefix.length]);
        self.scratch
            .resize(prefix.length + prefix.open_braces, b'}');
        self.push_scratch()
    }

    pub fn width(&mut self) {
        let text = self.pop_text().unwrap_or_default();
        let (width, imbalances) = text::width(&self.strings[text]);
        self.warn_of_braces(text, imbalances);
        self.push_integer(width);
    }

    pub fn print_top(&mut self) {
        let line = match self.pop() {
            Value::Integer(integer) => bytes![integer, "\n"],
            Value::Text(text) => bytes![self.strings[text], "\n"],
            Value::Function(named) | Value::Missing(named) => {
                bytes![self.program.get(named).name, "\n"]
            }
            Value::Nothing => bytes!["Empty literal\n"],
        };
        self.report.print(&line);
    }

    pub fn print_stack(&mut self) {
        while !self.stack.is_empty() && !self.report.is_full() {
            self.print_top();
        }
        self.stack.clear();
    }

    pub fn warning(&mut self) {
        if let Some(text) = self.pop_text() {
            self.report
                .warning(&self.strings[text], b"\n", self.position());
        }
    }

    pub fn write(&mut self) -> Result<(), Abort> {
        match self.pop_text() {
            Some(text) => self.output.write(&self.strings[text]),
            None => Ok(()),
        }
    }
}
