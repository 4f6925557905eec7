//! Variables that `register` and `asm("name")` bind to one of the machine's registers.
//!
//! A global one lives in its register. A local one is there only as an `asm` operand, unless the register is one
//! that the machine's convention sets aside, such as the stack pointer.

use hoist_middle::Target;

use super::Declared;
use crate::check::scope::{Binding, Meaning};
use crate::check::{Checked, Checker};
use crate::intern::Name;
use crate::source::Span;
use crate::typed::{ExprId, Local, MachineRegister};
use crate::types::Type;

pub(crate) struct GlobalRegister {
    name: Name,
    ty: Type,
    register: MachineRegister,
    span: Span,
}

impl Checker<'_> {
    pub(super) fn declare_global_register(
        &mut self,
        &Declared { name, ty, specified, .. }: &Declared<'_>,
        label: &str,
        is_initialized: bool,
    ) -> Checked<()> {
        let register = MachineRegister { name: without_prefix(label).to_owned(), is_home: true };
        self.require_object_type(ty, false, name.span)?;
        if is_initialized || specified.is_thread_local {
            return self.error(name.span, "a global register variable cannot be initialized or thread-local");
        }
        if !self.fits_a_register(ty) {
            return self
                .error(name.span, format!("a global register variable cannot have type {}", self.quote(ty)));
        }
        if !is_register(self.options.target, &register.name) {
            return self
                .error(name.span, format!("'{label}' is not a register that can hold a global variable"));
        }
        if let Some(Binding { meaning: Meaning::Register(index), .. }) =
            self.scopes.ordinary.lookup(name.name)
            && let earlier = &self.global_registers[index]
            && earlier.register.name == register.name
            && self.types.compatible(earlier.ty, ty)
        {
            return Ok(());
        }
        self.bind_unique(name, Meaning::Register(self.global_registers.len()))?;
        self.global_registers.push(GlobalRegister { name: name.name, ty, register, span: name.span });
        Ok(())
    }

    /// A global register variable, as a place.
    pub(crate) fn global_register(&mut self, index: usize, mention: Span) -> ExprId {
        let GlobalRegister { name, ty, ref register, span } = self.global_registers[index];
        let local = self.body.locals.push(Local {
            name: Some(name),
            ty,
            alignment: self.types.alignment(ty),
            is_address_taken: false,
            register: Some(register.clone()),
            span,
        });
        self.function.locals[local].is_register = true;
        self.local(local, mention)
    }

    pub(super) fn local_register(&self, label: &str, ty: Type) -> MachineRegister {
        let name = without_prefix(label);
        let is_home = is_set_aside(self.options.target, name) && self.fits_a_register(ty);
        MachineRegister { name: name.to_owned(), is_home }
    }

    pub(crate) fn reserved_registers(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.global_registers.iter().map(|global| global.register.name.clone()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn fits_a_register(&self, ty: Type) -> bool {
        let is_scalar = self.types.is_real(ty) || self.types.is_pointer(ty);
        is_scalar && !ty.is_atomic() && self.types.size(ty).is_some_and(|size| size <= 8)
    }
}

fn without_prefix(label: &str) -> &str {
    label.trim_start_matches('%')
}

/// Whether no value of the compiler's own is ever in this register.
fn is_set_aside(target: Target, name: &str) -> bool {
    match target {
        Target::X86_64 => matches!(name, "rsp" | "esp" | "sp"),
        Target::Aarch64 => matches!(name, "sp" | "wsp"),
        Target::Riscv64 => matches!(name, "sp" | "gp" | "tp" | "x2" | "x3" | "x4"),
    }
}

/// Whether this is the name of a general or a vector register.
fn is_register(target: Target, name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let number = name[stem.len()..].parse::<u8>().ok();
    is_set_aside(target, name)
        || match (target, stem, number) {
            (Target::X86_64, "r", Some(8..16)) | (Target::X86_64, "xmm", Some(0..16)) => true,
            (Target::X86_64, _, _) => {
                matches!(
                    name.strip_prefix(['r', 'e']).unwrap_or(name),
                    "ax" | "bx" | "cx" | "dx" | "si" | "di" | "bp"
                )
            }
            (Target::Aarch64, "x" | "w" | "r", Some(0..31))
            | (Target::Aarch64, "v" | "q" | "d" | "s", Some(0..32))
            | (Target::Riscv64, "x" | "f", Some(0..32))
            | (Target::Riscv64, "s" | "fs" | "ft", Some(0..12))
            | (Target::Riscv64, "a" | "fa", Some(0..8))
            | (Target::Riscv64, "t", Some(0..7)) => true,
            (Target::Aarch64, _, _) => matches!(name, "fp" | "lr"),
            (Target::Riscv64, _, _) => matches!(name, "fp" | "ra" | "zero"),
        }
}
