//! What a row of a trace does.

/// It is a byte and no enum so that a column of them can be mapped from a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Op(u8);

impl Op {
    pub(crate) const READ: Self = Self(0);
    pub(crate) const WRITE: Self = Self(1);
    /// A read that shows no value, whose size is its key's alone. Where the rules for fills find no
    /// value for it, it stays so: a miss that stores nothing.
    pub(crate) const ABSENT: Self = Self(2);
    /// Never in a column: a delete is no request, and stands between two.
    pub(crate) const DELETE: Self = Self(u8::MAX);

    pub(crate) fn first_absent(ops: &[Self]) -> Option<usize> {
        memchr::memchr(Self::ABSENT.0, bytemuck::cast_slice(ops))
    }

    /// Whether a request can have it.
    pub(crate) fn is_request(self) -> bool {
        self.0 <= Self::ABSENT.0
    }
}
