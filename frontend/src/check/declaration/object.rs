//! Variables: automatic, static and external.

use super::{Declared, InitialValue};
use crate::check::constant::Scalar;
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, StorageClass};
use crate::typed::{Definition, EntityId, GuardAction, Linkage, Local, LocalId, StatementKind, StaticData};
use crate::types::{ArrayLength, Qualifiers, Type, TypeKind};

impl Checker<'_> {
    pub(super) fn object(
        &mut self,
        mut declared: Declared<'_>,
        initial: Option<InitialValue<'_>>,
    ) -> Checked<()> {
        let (specified, span) = (declared.specified, declared.name.span);
        if specified.is_constexpr {
            declared.ty = declared.ty.with(Qualifiers::CONST);
            if declared.ty.qualifiers() != Qualifiers::CONST && !self.types.is_error(declared.ty) {
                return self
                    .error(span, "a 'constexpr' variable cannot be 'volatile', 'restrict' or '_Atomic'");
            }
            if initial.is_none() {
                return self.error(span, "a 'constexpr' variable needs an initializer");
            }
        }
        self.check_alignas(declared.ty, &declared.attributes, span)?;
        match (specified.storage, self.scopes.is_at_file_scope()) {
            (Some(StorageClass::Register), true) if let Some(label) = &declared.asm_label => {
                self.declare_global_register(&declared, label, initial.is_some())
            }
            (Some(StorageClass::Auto | StorageClass::Register), true) => {
                self.error(span, "a variable at file scope cannot be 'auto' or 'register'")
            }
            (Some(StorageClass::Extern), false) if initial.is_some() => {
                self.error(span, "an 'extern' variable in a block cannot be initialized")
            }
            (_, true) | (Some(StorageClass::Extern), false) => self.linked_object(declared, initial),
            (Some(StorageClass::Static), false) => self.static_local(declared, initial),
            _ if specified.is_thread_local => {
                self.error(span, "a thread-local variable in a block must be 'static' or 'extern'")
            }
            _ if specified.is_constexpr => self.static_local(declared, initial),
            _ => self.automatic(declared, initial),
        }
    }

    fn linked_object(&mut self, declared: Declared<'_>, initial: Option<InitialValue<'_>>) -> Checked<()> {
        let Declared { name, ty, specified, .. } = declared;
        if self.types.is_variably_modified(ty) {
            return self.error(name.span, "a variable with linkage cannot have a variably modified type");
        }
        let is_extern = specified.storage == Some(StorageClass::Extern);
        if initial.is_some() || self.types.is_void(ty) && !is_extern {
            self.require_object_type(ty, true, name.span)?;
        }
        let id = self.declare_linked(declared, initial.is_some())?;
        self.entity_states[id].is_constexpr |= specified.is_constexpr;
        if initial.is_some() {
            return self.define_object(id, initial);
        }
        self.entity_states[id].is_tentative |= !is_extern;
        Ok(())
    }

    fn static_local(&mut self, declared: Declared<'_>, initial: Option<InitialValue<'_>>) -> Checked<()> {
        let Declared { name, ty, specified, attributes, asm_label } = declared;
        if self.types.is_variable_length(ty) {
            return self.error(name.span, "a variable-length array cannot be 'static'");
        }
        self.require_object_type(ty, initial.is_some(), name.span)?;
        let linkage =
            if asm_label.is_some() { Linkage::Internal } else { Linkage::None(self.function.entity) };
        let id = self.new_entity(Some(name), ty, linkage, name.span);
        self.entities[id].is_thread_local = specified.is_thread_local;
        self.entity_states[id].is_constexpr = specified.is_constexpr;
        self.merge_attributes(id, attributes, name.span);
        self.merge_asm_label(id, asm_label, name.span)?;
        self.bind_unique(name, Meaning::Entity(id))?;
        self.define_object(id, initial)
    }

    /// Fails unless an object can have type `ty`, once an initializer, if it has one, gives it a length.
    pub(crate) fn require_object_type(&mut self, ty: Type, is_initialized: bool, span: Span) -> Checked<()> {
        match self.types.kind(ty) {
            TypeKind::Array(_, ArrayLength::Unknown) if is_initialized => Ok(()),
            TypeKind::Array(_, ArrayLength::Unknown) => {
                self.error(span, "an array needs a size or an initializer")
            }
            _ if self.types.is_complete(ty) => Ok(()),
            _ => self.incomplete(span, "variable has incomplete type", ty),
        }
    }

    fn define_object(&mut self, id: EntityId, initial: Option<InitialValue<'_>>) -> Checked<()> {
        let ty = self.entities[id].ty;
        let data = match initial {
            None => self.static_data(StaticData::default(), ty, 0),
            Some(initial) => {
                let (ty, mut data) = self
                    .static_initializer(ty, initial, self.entity_states[id].is_constexpr)
                    .inspect_err(|Reported| self.entities[id].ty = Type::ERROR)?;
                self.entities[id].ty = ty;
                // The back end tells an object that was initialized by its having some bytes.
                if !self.options.zeros_in_bss && data.bytes.is_empty() && data.size > 0 {
                    data.bytes.push(0);
                }
                data
            }
        };
        self.entities[id].definition = Definition::Data(data);
        Ok(())
    }

    /// Completes `image` as the data of an object of type `ty` that has at least `extent` bytes.
    pub(crate) fn static_data(&self, image: StaticData, ty: Type, extent: u64) -> StaticData {
        let size = self.types.size(ty).unwrap_or(0).max(extent);
        let alignment = self.types.alignment(ty);
        StaticData { size, alignment, is_read_only: ty.is_const() && !ty.is_volatile(), ..image }
    }

    fn automatic(&mut self, declared: Declared<'_>, initial: Option<InitialValue<'_>>) -> Checked<()> {
        let Declared { name, ty, specified, attributes, asm_label } = declared;
        self.require_object_type(ty, initial.is_some(), name.span)?;
        if attributes.entity.section.is_some() {
            return self.error(name.span, "an automatic variable cannot have a section");
        }
        let is_register = specified.storage == Some(StorageClass::Register);
        if asm_label.is_some() && !is_register {
            self.warn(Warning::Attributes, name.span, "an 'asm' label on an automatic variable is ignored");
        }
        let local = self.declare_local(name, ty, attributes.entity.alignment)?;
        self.add_to_block(local);
        self.body.locals[local].register =
            asm_label.filter(|_| is_register).map(|label| self.local_register(&label, ty));
        let state = &mut self.function.locals[local];
        state.is_register = is_register;
        state.may_be_unused = attributes.advice.unused || attributes.cleanup.is_some();

        if self.types.is_variable_length(ty) {
            self.allocate(local, initial)?;
        } else if let Some(initial) = initial {
            self.initialize_local(local, initial).inspect_err(|Reported| {
                if !self.types.is_complete(ty) {
                    self.body.locals[local].ty = Type::ERROR;
                }
            })?;
        }
        if self.types.is_variably_modified(ty) && !self.types.is_variable_length(ty) {
            self.open_barrier(name.span, "a variably modified type");
        }
        attributes.cleanup.map_or(Ok(()), |function| self.arrange_cleanup(local, function))
    }

    pub(super) fn declare_local(
        &mut self,
        name: Identifier,
        ty: Type,
        alignment: Option<u32>,
    ) -> Checked<LocalId> {
        let alignment = self.types.alignment(ty).max(alignment.unwrap_or(1));
        let local = Local {
            name: Some(name.name),
            ty,
            alignment,
            is_address_taken: false,
            register: None,
            span: name.span,
        };
        let local = self.body.locals.push(local);
        self.warn_if_shadowing(name);
        self.bind_unique(name, Meaning::Local(local))?;
        Ok(local)
    }

    fn initialize_local(&mut self, local: LocalId, initial: InitialValue<'_>) -> Checked<()> {
        let Local { ty, span, .. } = self.body.locals[local];
        let flat = self.flatten(ty, initial)?;
        self.body.locals[local].ty = flat.ty;
        if let ([store], true) =
            (&flat.stores[..], ty.is_const() && !ty.is_volatile() && self.types.is_real(ty))
            && let Some(Scalar::Number(number)) = self.evaluate(store.value)
        {
            self.function.locals[local].constant = Some(number);
        }
        let initializer = self.automatic_initializer(flat, span)?;
        self.emit(StatementKind::Initialize(local, initializer), span);
        Ok(())
    }

    /// Gives a variable-length array its storage until the end of the block.
    fn allocate(&mut self, local: LocalId, initial: Option<InitialValue<'_>>) -> Checked<()> {
        let Local { ty, span, .. } = self.body.locals[local];
        let size = self.size_of(ty, span);
        self.emit(StatementKind::Allocate { local, size }, span);
        self.open_guard(GuardAction::Release(local), span, "a variable-length array");
        match initial {
            None => {}
            Some(InitialValue::Written(ast::Initializer::List(list))) if matches!(&list.items, ast::Items::Parsed(items) if items.is_empty()) =>
            {
                let array = self.local(local, span);
                let arguments = [self.address_of(array), self.integer(0, Type::INT, span), size];
                let clear = self.call_library("memset", &arguments, span);
                self.emit_expression(clear);
            }
            Some(_) => return self.error(span, "a variable-length array can be initialized only with '{}'"),
        }
        Ok(())
    }

    fn arrange_cleanup(&mut self, local: LocalId, function: Identifier) -> Checked<()> {
        let callee = self.identifier(function)?;
        if !self.types.is_function(self.ty(callee)) {
            return self.error(function.span, "the argument of 'cleanup' is not a function");
        }
        let variable = self.local(local, function.span);
        let (callee, address) = (self.address_of(callee), self.address_of(variable));
        let call = self.checked_call(callee, vec![address].into(), function.span)?;
        self.open_guard(
            GuardAction::Cleanup(call),
            self.body.locals[local].span,
            "a variable with a cleanup",
        );
        Ok(())
    }
}
