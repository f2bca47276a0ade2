//! The code and value pairs that a DXF file is made of, in its text and its binary form.

use std::borrow::Cow;
use std::fmt::Display;

use crate::code_page::CodePage;
use crate::error::{ReadError, Result};

/// What a binary file starts with.
const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub(super) fn damaged(cause: impl Display) -> ReadError {
    ReadError::damaged("DXF drawing", cause)
}

pub(super) struct Pair<'a> {
    pub(super) code: u16,
    value: Value<'a>,
}

enum Value<'a> {
    /// A text file's numbers stay text until they are asked for.
    Text(Cow<'a, str>),
    Number(f64),
}

impl Pair<'_> {
    pub(super) fn text(&self) -> &str {
        match &self.value {
            Value::Text(text) => text,
            Value::Number(_) => "",
        }
    }

    pub(super) fn number(&self) -> Result<f64> {
        let number = match &self.value {
            Value::Text(text) => text.trim().parse().ok(),
            Value::Number(number) => Some(*number),
        };
        let complaint = || damaged(format!("group {} is not a finite number", self.code));
        number.filter(|number| number.is_finite()).ok_or_else(complaint)
    }
}

/// A text file has a line for the code and a line for the value.
pub(super) fn of_text(text: &str) -> impl Iterator<Item = Result<Pair<'_>>> {
    let mut lines = text.lines().enumerate().skip_while(|(_, line)| line.trim().is_empty());
    std::iter::from_fn(move || {
        let (index, code) = lines.next()?;
        let (_, value) = lines.next()?;
        Some(match code.trim().parse() {
            Ok(code) => Ok(Pair { code, value: Value::Text(value.trim_end().into()) }),
            Err(_) => {
                Err(damaged("a group code should stand here").at(format!("line {}", index + 1)))
            }
        })
    })
}

/// `code_page` is for text that is not UTF-8. It is most often Western.
pub(super) fn of_binary(
    bytes: &[u8],
    code_page: Option<CodePage>,
) -> impl Iterator<Item = Result<Pair<'_>>> {
    let rest = bytes.strip_prefix(SENTINEL).unwrap_or_default();
    // The first code is 0, which takes two bytes from release 13 on, and one before it.
    let has_wide_codes = rest.starts_with(&[0, 0]);
    let code_page = code_page.unwrap_or(CodePage::Web(encoding_rs::WINDOWS_1252));
    let mut reader = Binary { rest, has_wide_codes, code_page };
    std::iter::from_fn(move || {
        let offset = bytes.len() - reader.rest.len();
        (!reader.rest.is_empty())
            .then(|| reader.pair().map_err(|error| error.at(format!("byte {offset}"))))
    })
}

struct Binary<'a> {
    rest: &'a [u8],
    has_wide_codes: bool,
    code_page: CodePage,
}

impl<'a> Binary<'a> {
    fn pair(&mut self) -> Result<Pair<'a>> {
        let code = self.code()?;
        // The ranges are those of "Group Code Value Types" in Autodesk's DXF reference.
        let value = match code {
            0..=9 | 100..=102 | 105 | 300..=309 | 320..=369 | 390..=399 | 410..=419 => {
                self.text()?
            }
            430..=439 | 470..=481 | 999..=1003 | 1005..=1009 => self.text()?,
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Value::Number(f64::from_le_bytes(self.array()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Value::Number(i16::from_le_bytes(self.array()?).into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => {
                Value::Number(i32::from_le_bytes(self.array()?).into())
            }
            160..=169 => Value::Number(i64::from_le_bytes(self.array()?) as f64),
            290..=299 => Value::Number(self.byte()?.into()),
            // Raw data, such as a thumbnail, after its length.
            310..=319 | 1004 => {
                let length = self.byte()?;
                self.take(length.into())?;
                Value::Text("".into())
            }
            _ => return Err(damaged(format!("{code} is no group code"))),
        };
        Ok(Pair { code, value })
    }

    fn code(&mut self) -> Result<u16> {
        if !self.has_wide_codes {
            // The largest one-byte code says that a wide one follows.
            let code = self.byte()?;
            if code < u8::MAX {
                return Ok(code.into());
            }
        }
        Ok(u16::from_le_bytes(self.array()?))
    }

    /// Text up to a zero byte.
    fn text(&mut self) -> Result<Value<'a>> {
        let length = self.rest.iter().take_while(|&&byte| byte != 0).count();
        let bytes = self.take(length)?;
        self.byte()?;
        Ok(Value::Text(match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => self.code_page.decode(bytes),
        }))
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(|| damaged("it ends inside a value"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }
}

/// A name without DXF's escapes: `\U+00E4` for a character, `^J` for a control, `^ ` for a caret.
pub(super) fn unescape(name: &str) -> Cow<'_, str> {
    if !name.contains(['\\', '^']) {
        return name.into();
    }
    let mut plain = String::new();
    let mut rest = name;
    while let Some(first) = rest.chars().next() {
        let (character, length) = match rest.as_bytes() {
            [b'^', b' ', ..] => ('^', 2),
            [b'^', letter @ b'@'..=b'_', ..] => (char::from(letter - b'@'), 2),
            _ => match unicode_escape(rest) {
                Some(character) => (character, r"\U+0000".len()),
                None => (first, first.len_utf8()),
            },
        };
        plain.push(character);
        rest = &rest[length..];
    }
    plain.into()
}

fn unicode_escape(text: &str) -> Option<char> {
    let digits = text.strip_prefix(r"\U+")?.get(..4)?;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed<'a>(pairs: impl Iterator<Item = Result<Pair<'a>>>) -> Vec<String> {
        let show = |pair: Pair| match pair.number() {
            Ok(number) => format!("{} {number}", pair.code),
            Err(_) => format!("{} {}", pair.code, pair.text()),
        };
        pairs.map(|pair| show(pair.unwrap())).collect()
    }

    #[test]
    fn text_and_both_binary_forms_give_the_same_pairs() {
        let want = ["0 LINE", "8 Klüfte", "10 -1.5", "62 -3", "1071 70000"];
        let text = "\n  0\r\nLINE  \n8\nKlüfte\n 10\n -1.5e0\n62\n    -3\n1071\n70000\n";
        assert_eq!(listed(of_text(text)), want);

        let x = (-1.5_f64).to_le_bytes();
        let narrow = [
            SENTINEL,
            b"\0LINE\0\x08Kl\xfcfte\0\x0a",
            &x,
            b"\x3e\xfd\xff\xff\x2f\x04\x70\x11\x01\0",
        ];
        assert_eq!(listed(of_binary(&narrow.concat(), None)), want);
        let wide = [
            SENTINEL,
            "\0\0LINE\0\x08\0Klüfte\0\x0a\0".as_bytes(),
            &x,
            b"\x3e\0\xfd\xff\x2f\x04\x70\x11\x01\0",
        ];
        assert_eq!(listed(of_binary(&wide.concat(), None)), want);
    }

    #[test]
    fn a_fault_names_its_place() {
        let error = of_text("0\nLINE\nten\n1\n").find_map(Result::err).unwrap();
        assert_eq!(error.place(), Some("line 3"));
        let cut = [SENTINEL, b"\0\0LINE\0\x0a\0\x01\x02"].concat();
        assert_eq!(of_binary(&cut, None).find_map(Result::err).unwrap().place(), Some("byte 29"));
    }

    #[test]
    fn names_lose_their_escapes() {
        assert_eq!(unescape(r"Kl\U+00FCfte^ 2^J"), "Klüfte^2\n");
        assert_eq!(unescape(r"a\b^c\U+00ü"), r"a\b^c\U+00ü");
    }
}
