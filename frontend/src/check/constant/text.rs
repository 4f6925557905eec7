//! Character constants and string literals (C17 6.4.4.4 and 6.4.5).

use crate::check::{Checked, Checker};
use crate::options::Standard;
use crate::preprocess::Token;
use crate::preprocess::literal::{self, Encoding};
use crate::source::Span;
use crate::syntax::ast::StringLiteral;
use crate::typed::{Definition, EntityId, ExprId, ExprKind, StaticData};
use crate::types::{ArrayLength, IntegerKind, Type};

pub(crate) struct DecodedString {
    /// The code units, little-endian, without the terminator.
    pub bytes: Vec<u8>,
    pub element: Type,
}

impl Checker<'_> {
    fn unit_type(&self, encoding: Encoding) -> Type {
        match encoding {
            Encoding::Utf8 if self.options.standard >= Standard::C23 => {
                Type::integer(IntegerKind::UnsignedChar)
            }
            Encoding::Plain | Encoding::Utf8 => Type::CHAR,
            Encoding::Utf16 => Type::integer(IntegerKind::UnsignedShort),
            Encoding::Utf32 => Type::UNSIGNED,
            Encoding::Wide if literal::is_wchar_unsigned(self.options.target) => Type::UNSIGNED,
            Encoding::Wide => Type::INT,
        }
    }

    pub(crate) fn character(&mut self, token: Token) -> ExprId {
        let spelling = self.names.bytes(token.name);
        let value = literal::character(spelling, token.span, self.options, self.diagnostics);
        let ty = match literal::encoding(spelling) {
            Encoding::Plain => Type::INT,
            encoding => self.unit_type(encoding),
        };
        self.integer(value, ty, token.span)
    }

    pub(crate) fn decode_string(&mut self, string: &StringLiteral) -> Checked<DecodedString> {
        let names = self.names;
        let encodings = string.pieces.iter().map(|piece| literal::encoding(names.bytes(piece.name)));
        let mut prefixes = encodings.filter(|&encoding| encoding != Encoding::Plain);
        let encoding = prefixes.next().unwrap_or(Encoding::Plain);
        if prefixes.any(|other| other != encoding) {
            return self.error(string.span, "cannot concatenate string literals of different encodings");
        }
        let mut units = Vec::new();
        for piece in &string.pieces {
            literal::push_code_units(
                names.bytes(piece.name),
                piece.span,
                encoding,
                &mut units,
                self.diagnostics,
            );
        }
        let element = self.unit_type(encoding);
        let bytes = match self.types.alignment(element) as usize {
            1 => units.iter().map(|&unit| unit as u8).collect(),
            size => units.iter().flat_map(|unit| unit.to_le_bytes().into_iter().take(size)).collect(),
        };
        Ok(DecodedString { bytes, element })
    }

    /// The text of a literal that speaks to the compiler or assembler.
    pub(crate) fn string_text(&mut self, literal: &StringLiteral) -> Checked<String> {
        let string = self.decode_string(literal)?;
        if self.types.size(string.element) != Some(1) {
            return self.error(literal.span, "a wide string literal is not allowed here");
        }
        Ok(String::from_utf8_lossy(&string.bytes).into_owned())
    }

    /// The string, with its terminator, as a place. Equal strings share one entity.
    pub(crate) fn string_place(
        &mut self,
        DecodedString { mut bytes, element }: DecodedString,
        span: Span,
    ) -> ExprId {
        let alignment = self.types.alignment(element);
        bytes.resize(bytes.len() + alignment as usize, 0);
        let size = bytes.len() as u64;
        let ty = self.types.array_of(element, ArrayLength::Fixed(size / u64::from(alignment)));
        let key = (bytes, ty);
        let entity = self.strings.get(&key).copied().unwrap_or_else(|| {
            let data = StaticData {
                size,
                alignment,
                is_read_only: true,
                bytes: key.0.clone(),
                addresses: Vec::new(),
            };
            let entity = self.literal_entity(ty, data, span);
            self.strings.insert(key, entity);
            entity
        });
        self.global(entity, span)
    }

    /// The characters, up to the first null, of the narrow literal that `pointer` points to the start of.
    pub(crate) fn as_string(&self, pointer: ExprId) -> Option<&[u8]> {
        let ExprKind::AddressOf(place) = self.kind(pointer) else { return None };
        let ExprKind::Global(entity) = self.kind(place) else { return None };
        self.literal_bytes(entity)?.split(|&byte| byte == 0).next()
    }

    fn literal_bytes(&self, entity: EntityId) -> Option<&[u8]> {
        let entity = &self.entities[entity];
        let is_narrow = self.types.size(self.types.element(entity.ty)?) == Some(1);
        match &entity.definition {
            Definition::Data(data) if entity.name.is_none() && data.is_read_only && is_narrow => {
                Some(&data.bytes)
            }
            _ => None,
        }
    }
}
