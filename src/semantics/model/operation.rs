//! The operations of expressions: the name, arity, typing and definedness of each.
//!
//! Every `match` here lists all operations, so a new one does not compile until it has all four.

use super::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Negate,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    /// Condition, then, else.
    If,
    Min,
    Max,
    Abs,
    ToInt,
    ToReal,
    /// A list of the operands.
    List,
    Index,
    Len,
    First,
    Rest,
    Push,
}

/// Something that must hold for an operation to have a value. Each is a proof obligation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precondition {
    /// The second operand is not zero.
    NonZeroDivisor,
    /// The first operand has an item.
    NonEmptyList,
    /// The second operand is a position in the first.
    IndexInList,
    /// The result fits in 64 bits.
    NoOverflow,
}

/// When an operand is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evaluated {
    Always,
    /// Only if the first operand has this value.
    IfFirstIs(bool),
}

struct Signature {
    name: &'static str,
    /// `None` for any number of operands.
    arity: Option<usize>,
    preconditions: &'static [Precondition],
}

impl Operation {
    const ALL: [Self; 27] = {
        use Operation::*;
        [
            Negate,
            Not,
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
            Equal,
            NotEqual,
            Less,
            LessOrEqual,
            Greater,
            GreaterOrEqual,
            And,
            Or,
            If,
            Min,
            Max,
            Abs,
            ToInt,
            ToReal,
            List,
            Index,
            Len,
            First,
            Rest,
            Push,
        ]
    };

    fn signature(self) -> Signature {
        use Precondition::*;
        let fixed = |name, arity, preconditions: &'static [Precondition]| Signature {
            name,
            arity: Some(arity),
            preconditions,
        };

        match self {
            Self::Negate => fixed("negate", 1, &[NoOverflow]),
            Self::Not => fixed("!", 1, &[]),
            Self::Add => fixed("+", 2, &[NoOverflow]),
            Self::Subtract => fixed("-", 2, &[NoOverflow]),
            Self::Multiply => fixed("*", 2, &[NoOverflow]),
            Self::Divide => fixed("/", 2, &[NonZeroDivisor, NoOverflow]),
            Self::Remainder => fixed("%", 2, &[NonZeroDivisor]),
            Self::Equal => fixed("==", 2, &[]),
            Self::NotEqual => fixed("!=", 2, &[]),
            Self::Less => fixed("<", 2, &[]),
            Self::LessOrEqual => fixed("<=", 2, &[]),
            Self::Greater => fixed(">", 2, &[]),
            Self::GreaterOrEqual => fixed(">=", 2, &[]),
            Self::And => fixed("&&", 2, &[]),
            Self::Or => fixed("||", 2, &[]),
            Self::If => fixed("if", 3, &[]),
            Self::Min => fixed("min", 2, &[]),
            Self::Max => fixed("max", 2, &[]),
            Self::Abs => fixed("abs", 1, &[NoOverflow]),
            Self::ToInt => fixed("int", 1, &[NoOverflow]),
            Self::ToReal => fixed("real", 1, &[]),
            Self::List => Signature { name: "list", arity: None, preconditions: &[] },
            Self::Index => fixed("index", 2, &[IndexInList]),
            Self::Len => fixed("len", 1, &[]),
            Self::First => fixed("first", 1, &[NonEmptyList]),
            Self::Rest => fixed("rest", 1, &[NonEmptyList]),
            Self::Push => fixed("push", 2, &[]),
        }
    }

    /// Its sign or its function's name in the language, as JSON documents have it too.
    pub(crate) fn name(self) -> &'static str {
        self.signature().name
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|operation| operation.name() == name)
    }

    /// Whether it can have this many operands.
    pub(crate) fn takes(self, count: usize) -> bool {
        self.signature().arity.is_none_or(|arity| arity == count)
    }

    /// All that must hold for it to have a value, in the order that evaluation finds out.
    pub(crate) fn preconditions(self) -> &'static [Precondition] {
        self.signature().preconditions
    }

    pub(crate) fn evaluates(self, operand: usize) -> Evaluated {
        use Operation::*;
        match self {
            And | If if operand == 1 => Evaluated::IfFirstIs(true),
            Or | If if operand > 0 => Evaluated::IfFirstIs(false),
            And | Or | If | Negate | Not | Add | Subtract | Multiply | Divide | Remainder
            | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Min | Max
            | Abs | ToInt | ToReal | List | Index | Len | First | Rest | Push => Evaluated::Always,
        }
    }

    /// Whether its two operands can change places.
    pub(crate) fn commutes(self) -> bool {
        use Operation::*;
        match self {
            Add | Multiply | Min | Max | Equal | NotEqual => true,
            Negate | Not | Subtract | Divide | Remainder | Less | LessOrEqual | Greater
            | GreaterOrEqual | And | Or | If | Abs | ToInt | ToReal | List | Index | Len
            | First | Rest | Push => false,
        }
    }

    pub(crate) fn is_comparison(self) -> bool {
        use Operation::*;
        match self {
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => true,
            Negate | Not | Add | Subtract | Multiply | Divide | Remainder | And | Or | If | Min
            | Max | Abs | ToInt | ToReal | List | Index | Len | First | Rest | Push => false,
        }
    }

    /// A type that holds every result, or `None` if the operands do not suit the operation.
    pub(crate) fn result_type(self, operands: &[&Type]) -> Option<Type> {
        use Operation::*;
        if !self.takes(operands.len()) {
            return None;
        }
        let shared = |a: &Type, b: &Type| a.is_comparable_with(b).then(|| a.joined(b));
        let is_bool = |ty: &&Type| ty.is_like(&Type::Bool);

        match self {
            Not | And | Or => operands.iter().all(is_bool).then_some(Type::Bool),
            Equal | NotEqual => shared(operands[0], operands[1]).map(|_| Type::Bool),
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                shared(operands[0], operands[1]).filter(Type::is_ordered).map(|_| Type::Bool)
            }
            If => shared(operands[1], operands[2]).filter(|_| is_bool(&operands[0])),

            // Arithmetic can leave the range of its operands, so it gives a plain `int`. `min` and
            // `max` give one of their operands, and so keep the joined range.
            Negate | Abs => operands[0].of_arithmetic(),
            Add | Subtract | Remainder => shared(operands[0], operands[1])?.of_arithmetic(),
            Min | Max => shared(operands[0], operands[1]).filter(|ty| ty.of_arithmetic().is_some()),
            Multiply if *operands[0] == Type::Time => scaled_time(operands[1]),
            Multiply if *operands[1] == Type::Time => scaled_time(operands[0]),
            // One time divided by another is the whole number of times that it fits.
            Divide if *operands[0] == Type::Time && *operands[1] == Type::Time => Some(Type::INT),
            Divide if *operands[0] == Type::Time => scaled_time(operands[1]),
            Multiply | Divide => shared(operands[0], operands[1])?.of_arithmetic(),

            ToInt => match operands[0] {
                Type::Int { .. } | Type::Real | Type::Time | Type::Bool | Type::Enum(_) => {
                    Some(Type::INT)
                }
                Type::Unknown => Some(Type::INT),
                Type::Text | Type::List { .. } => None,
            },
            ToReal => operands[0].of_arithmetic().map(|_| Type::Real),

            List => {
                let item = operands.iter().try_fold(Type::Unknown, |all, item| shared(&all, item));
                Some(Type::list(item?, operands.len()))
            }
            Len => operands[0].as_list().map(|_| Type::INT),
            First => operands[0].as_list().map(|(item, _)| item.clone()),
            Index => {
                let (item, _) = operands[0].as_list()?;
                operands[1].is_like(&Type::INT).then(|| item.clone())
            }
            // A capacity is only an upper bound, so the same type holds the shorter list.
            Rest => operands[0].as_list().map(|_| operands[0].clone()),
            Push => {
                let (item, capacity) = operands[0].as_list()?;
                Some(Type::list(shared(item, operands[1])?, capacity + 1))
            }
        }
    }

    /// The type that an operand must be like, for a result of the type `result`. It is what tells
    /// the type of the items of `[]`. It is `Unknown` where the result does not tell.
    pub(crate) fn operand_type(self, operand: usize, result: &Type) -> Type {
        use Operation::*;
        match self {
            If if operand > 0 => result.clone(),
            Rest | Push if operand == 0 => result.clone(),
            List | Push => result.element(),
            First | Index if operand == 0 => Type::list(result.clone(), 0),
            If | Rest | First | Index | Negate | Not | Add | Subtract | Multiply | Divide
            | Remainder | Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
            | And | Or | Min | Max | Abs | ToInt | ToReal | Len => Type::Unknown,
        }
    }
}

/// A time may be multiplied or divided by a number.
fn scaled_time(factor: &Type) -> Option<Type> {
    matches!(factor, Type::Int { .. } | Type::Real | Type::Unknown).then_some(Type::Time)
}
