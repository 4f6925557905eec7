//! Turns an initializer's stores into the bytes and addresses of static data.

use std::collections::BTreeMap;

use super::{Number, Scalar};
use crate::check::Checker;
use crate::source::Span;
use crate::typed::{Address, ExprId, ExprKind, StaticData, Store};
use crate::types::BitField;

/// How far into an object its last nonzero byte may lie. The targets' code models reach no further.
const LARGEST_IMAGE: u64 = 1 << 31;

/// Why an initializer cannot be laid down before the program runs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ImageError {
    NotConstant(Span),
    TooLarge(Span),
}

impl ImageError {
    pub(crate) fn describe(self) -> (Span, &'static str) {
        match self {
            Self::NotConstant(span) => (span, "initializer element is not a compile-time constant"),
            Self::TooLarge(span) => (span, "initialized data exceeds the limit of 2 GiB for one object"),
        }
    }
}

/// Static data in the making.
#[derive(Default)]
pub(crate) struct Image {
    bytes: Vec<u8>,
    addresses: BTreeMap<u64, Address>,
}

impl Image {
    /// Data with these bytes and addresses, less the zeros at the end.
    pub(crate) fn into_data(self) -> StaticData {
        let Image { mut bytes, addresses } = self;
        let addresses: Vec<_> = addresses.into_values().collect();
        let last_address_end = addresses.last().map_or(0, |address| address.offset as usize + 8);
        bytes.truncate(
            bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1).max(last_address_end),
        );
        StaticData { bytes, addresses, ..StaticData::default() }
    }

    /// Makes `size` bytes zero, without making room for them.
    pub(crate) fn clear(&mut self, offset: u64, size: u64) {
        let end = offset.saturating_add(size).min(self.bytes.len() as u64);
        if offset < end {
            self.bytes[offset as usize..end as usize].fill(0);
            let overlapped = offset.saturating_sub(7)..end;
            self.addresses.extract_if(overlapped, |_, _| true).for_each(drop);
        }
    }

    fn room(&mut self, offset: u64, size: usize, span: Span) -> Result<&mut [u8], ImageError> {
        if offset.saturating_add(size as u64) > LARGEST_IMAGE {
            return Err(ImageError::TooLarge(span));
        }
        let end = offset as usize + size;
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        Ok(&mut self.bytes[offset as usize..end])
    }

    /// Writes over bytes that are zero.
    fn write(&mut self, offset: u64, bytes: &[u8], span: Span) -> Result<(), ImageError> {
        if bytes.iter().any(|&byte| byte != 0) {
            self.room(offset, bytes.len(), span)?.copy_from_slice(bytes);
        }
        Ok(())
    }

    fn write_address(&mut self, address: Address, span: Span) -> Result<(), ImageError> {
        self.room(address.offset, 8, span)?;
        self.addresses.insert(address.offset, address);
        Ok(())
    }

    fn write_bit_field(
        &mut self,
        offset: u64,
        field: BitField,
        value: i128,
        span: Span,
    ) -> Result<(), ImageError> {
        let unit = self.room(offset, field.unit_size.into(), span)?;
        for bit in 0..usize::from(field.width) {
            let position = usize::from(field.shift) + bit;
            let byte = &mut unit[position / 8];
            *byte = *byte & !(1 << (position % 8)) | ((value >> bit & 1) as u8) << (position % 8);
        }
        Ok(())
    }

    fn copy(
        &mut self,
        offset: u64,
        source: &StaticData,
        start: u64,
        size: u64,
        span: Span,
    ) -> Result<(), ImageError> {
        let bytes = source.bytes.get(start as usize..).unwrap_or_default();
        self.write(offset, &bytes[..bytes.len().min(size as usize)], span)?;
        for address in
            source.addresses.iter().filter(|address| (start..start + size).contains(&address.offset))
        {
            self.write_address(Address { offset: address.offset - start + offset, ..*address }, span)?;
        }
        Ok(())
    }
}

impl Checker<'_> {
    /// Data with the bytes and addresses that the stores leave. The caller fills in the rest.
    pub(crate) fn image_of(&self, stores: &[Store]) -> Result<StaticData, ImageError> {
        let mut image = Image::default();
        self.write_stores(&mut image, 0, stores)?;
        Ok(image.into_data())
    }

    pub(crate) fn write_stores(
        &self,
        image: &mut Image,
        base: u64,
        stores: &[Store],
    ) -> Result<(), ImageError> {
        for &Store { offset, bit_field, value } in stores {
            let span = self.span(value);
            match bit_field {
                None => self.write_value(image, base + offset, value)?,
                Some(field) => match self.evaluate(value) {
                    Some(Scalar::Number(Number::Integer(value))) => {
                        image.write_bit_field(base + offset, field, value, span)?
                    }
                    _ => return Err(ImageError::NotConstant(span)),
                },
            }
        }
        Ok(())
    }

    fn write_value(&self, image: &mut Image, offset: u64, value: ExprId) -> Result<(), ImageError> {
        let span = self.span(value);
        let size_of = |expr| self.types.size(self.ty(expr)).unwrap_or(0);
        let size = size_of(value);
        image.clear(offset, size);
        match (self.evaluate(value), self.kind(value)) {
            (Some(Scalar::Number(Number::Integer(number))), _) => {
                image.write(offset, &number.to_le_bytes()[..size as usize], span)
            }
            (Some(Scalar::Number(Number::Float(number))), _) => {
                image.write(offset, &number.to_bits().to_le_bytes()[..size as usize], span)
            }
            (Some(Scalar::Address(target, addend)), _) => {
                image.write_address(Address { offset, target, addend }, span)
            }
            (None, ExprKind::Complex(real, imaginary)) => {
                self.write_value(image, offset, real)?;
                self.write_value(image, offset + size / 2, imaginary)
            }
            (None, ExprKind::Reinterpret(operand)) => self.write_value(image, offset, operand),
            (None, ExprKind::Splat(lane)) => (0..size)
                .step_by(size_of(lane) as usize)
                .try_for_each(|distance| self.write_value(image, offset + distance, lane)),
            (None, ExprKind::Load(place)) => {
                if let ExprKind::Initialized(_, initializer) = self.kind(place) {
                    return self.write_stores(image, offset, &self.body.initializers[initializer].stores);
                }
                let (source, start) =
                    self.constant_storage(place, size).ok_or(ImageError::NotConstant(span))?;
                image.copy(offset, source, start, size, span)
            }
            (None, _) => Err(ImageError::NotConstant(span)),
        }
    }
}
