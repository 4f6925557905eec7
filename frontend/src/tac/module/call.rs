//! Reads calls, primitives and `asm` statements.

use std::sync::Arc;

use hoist_middle::ir::{
    AbiType, AsmOperand, AtomicOp, Call, Destination, InlineAsm, Op, Operand, Primitive, Signature, Var,
};

use super::body::Body;
use super::syntax::{self, Node, Rule};
use crate::tac::{Parsed, error, unknown};

impl Body<'_, '_> {
    pub(super) fn call(&self, node: &Node, assigned: Option<Var>) -> Parsed<Op> {
        let mut signature = Signature { result: self.result_type(node, assigned)?, ..Signature::default() };
        let mut arguments = Vec::new();
        for part in node.children() {
            match part.rule() {
                Rule::ellipsis if signature.named.is_some() => {
                    return error(part.span(), "a call has only one '...'");
                }
                Rule::ellipsis => signature.named = Some(arguments.len()),
                Rule::argument => {
                    let argument = self.operand(&part.first(), None)?;
                    let plain = AbiType::scalar(self.function.type_of(argument));
                    signature
                        .parameters
                        .push(part.optional(Rule::abi_type).map_or(Ok(plain), |ty| syntax::abi_type(&ty))?);
                    arguments.push(argument);
                }
                _ => {}
            }
        }
        let destination = match (assigned, node.optional(Rule::operand)) {
            (Some(_), Some(address)) => {
                return error(address.span(), "the result already goes to a variable");
            }
            (Some(var), None) => Destination::Var(var),
            (None, Some(address)) => Destination::Memory(self.operand(&address, None)?),
            (None, None) => Destination::Discard,
        };
        let callee = self.base(&node.child(Rule::base))?;
        Ok(Op::Call(Box::new(Call { callee, signature: Arc::new(signature), arguments, destination })))
    }

    /// The type after `->`, or else that of the variable assigned.
    fn result_type(&self, node: &Node, assigned: Option<Var>) -> Parsed<Option<AbiType>> {
        Ok(syntax::result_type(node)?.or(assigned.map(|var| AbiType::scalar(self.function[var].ty))))
    }

    pub(super) fn primitive(&self, node: &Node, assigned: Option<Var>) -> Parsed<Op> {
        let name = node.first().text();
        let primitive = if name == "va_arg" {
            self.result_type(node, assigned)?.map(Primitive::VaArg)
        } else if let Some(result) = node.optional(Rule::result) {
            return error(result.span(), format!("'{name}' takes no result type"));
        } else {
            let update =
                name.strip_prefix("atomic_").and_then(AtomicOp::from_spelling).map(Primitive::AtomicUpdate);
            update.or_else(|| {
                Primitive::NAMED.iter().find(|entry| entry.0 == name).map(|entry| entry.1.clone())
            })
        };
        let operands: Vec<Operand> =
            node.all(Rule::operand).map(|operand| self.operand(&operand, None)).collect::<Parsed<_>>()?;
        let Some(primitive) = primitive else {
            let message = format!("there is no operation '{name}' of this form");
            let known = Primitive::NAMED.iter().map(|entry| entry.0);
            return Err(
                unknown(node.first().span(), message, name, known).with_help("a call starts with 'call'")
            );
        };
        Ok(Op::primitive(primitive, &operands, assigned))
    }

    pub(super) fn asm(&self, node: &Node) -> Parsed<Op> {
        let (mut operands, mut arguments) = (Vec::new(), Vec::new());
        for operand in node.all(Rule::asm_operand) {
            arguments.push(self.operand(&operand.child(Rule::operand), None)?);
            operands.push(AsmOperand {
                name: operand.optional(Rule::name).map(|name| name.text().to_owned()),
                constraint: syntax::string(&operand.child(Rule::string))?,
                ty: operand.optional(Rule::type_name).map(|ty| syntax::scalar_type(&ty)).transpose()?,
            });
        }
        let clobbers = node.all(Rule::clobbers).flat_map(|list| list.children());
        let clobbers = clobbers.map(|name| syntax::string(&name)).collect::<Parsed<_>>()?;
        let asm = InlineAsm { template: syntax::string(&node.first())?, operands, clobbers };
        Ok(Op::primitive(Primitive::Asm(Arc::new(asm)), &arguments, None))
    }
}
