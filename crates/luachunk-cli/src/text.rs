//! Untrusted bytes as text that is safe on a terminal.

use std::fmt::{self, Write};
use std::path::Path;

/// Prints UTF-8 as it is, and escapes other bytes, backslashes and whatever could steer a terminal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shown<'a>(pub &'a [u8]);

impl<'a> Shown<'a> {
    pub(crate) fn path(path: &'a Path) -> Self {
        Self(path.as_os_str().as_encoded_bytes())
    }
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in self.0.utf8_chunks() {
            let mut rest = part.valid();
            while let Some((at, letter)) =
                rest.char_indices().find(|&(_, c)| c == '\\' || is_hidden(c))
            {
                f.write_str(&rest[..at])?;
                match u8::try_from(letter) {
                    Ok(byte) if byte.is_ascii() => write!(f, "{}", byte.escape_ascii())?,
                    _ => letter.escape_unicode().try_for_each(|c| f.write_char(c))?,
                }
                rest = &rest[at + letter.len_utf8()..];
            }
            write!(f, "{rest}{}", part.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

/// Control characters, and those that are invisible or reorder the text around them.
pub(crate) fn is_hidden(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{061C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}
