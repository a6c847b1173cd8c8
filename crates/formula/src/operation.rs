//! The operations, and what each does to single numbers.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Log,
    Log10,
    Sqrt,
    Abs,
    Sign,
    Floor,
    Erf,
    Erfc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    Mod,
    Hypot,
    Less,
    LessOrEqual,
    Equal,
    Unequal,
    And,
    Or,
}

/// What a name followed by brackets stands for.
#[derive(Clone, Copy)]
pub(crate) enum Function {
    One(Unary),
    Two(Binary),
    /// Takes two arguments or more.
    Many(Binary),
    If,
}

pub(crate) const FUNCTIONS: [(&str, Function); 25] = [
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("exp", Function::One(Unary::Exp)),
    ("log", Function::One(Unary::Log)),
    ("ln", Function::One(Unary::Log)),
    ("log10", Function::One(Unary::Log10)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("abs", Function::One(Unary::Abs)),
    ("sign", Function::One(Unary::Sign)),
    ("min", Function::Many(Binary::Min)),
    ("max", Function::Many(Binary::Max)),
    ("floor", Function::One(Unary::Floor)),
    ("mod", Function::Two(Binary::Mod)),
    ("hypot", Function::Many(Binary::Hypot)),
    ("erf", Function::One(Unary::Erf)),
    ("erfc", Function::One(Unary::Erfc)),
    ("if", Function::If),
];

impl Function {
    pub(crate) fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }
}

impl Unary {
    #[inline(always)]
    pub(crate) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Sin if a.abs() <= elementary::ANGLE_LIMIT => elementary::sin(a),
            Self::Cos if a.abs() <= elementary::ANGLE_LIMIT => elementary::cos(a),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Exp => elementary::exp(a),
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sqrt => a.sqrt(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
        }
    }

    /// Whether the last bit of the argument can decide between a number and NaN, or cause a jump.
    pub(crate) fn is_sensitive(self) -> bool {
        use Unary::*;
        matches!(self, Asin | Acos | Log | Log10 | Sqrt | Sign | Floor)
    }
}

/// The sums of two squares that have lost nothing to overflow or underflow.
pub(crate) const SAFE_SQUARES: std::ops::RangeInclusive<f64> = 1e-280..=f64::MAX;

impl Binary {
    #[inline(always)]
    pub(crate) fn apply(self, a: f64, b: f64) -> f64 {
        let truth = |holds| if holds { 1.0 } else { 0.0 };
        // The standard minimum and maximum would hide a NaN.
        let first_if = |holds: bool| if holds | a.is_nan() { a } else { b };
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Min => first_if(a < b),
            Self::Max => first_if(a > b),
            Self::Mod => {
                let rest = a % b;
                if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
            }
            Self::Hypot if SAFE_SQUARES.contains(&(a * a + b * b)) => (a * a + b * b).sqrt(),
            Self::Hypot => a.hypot(b),
            Self::Less => truth(a < b),
            Self::LessOrEqual => truth(a <= b),
            Self::Equal => truth(a == b),
            Self::Unequal => truth(a != b),
            Self::And => truth((a != 0.0) & (b != 0.0)),
            Self::Or => truth((a != 0.0) | (b != 0.0)),
        }
    }

    /// As [`Unary::is_sensitive`].
    pub(crate) fn is_sensitive(self) -> bool {
        use Binary::*;
        !matches!(self, Add | Subtract | Multiply | Divide | Min | Max | Hypot)
    }
}

#[inline(always)]
pub(crate) fn select(test: f64, then: f64, otherwise: f64) -> f64 {
    if test != 0.0 { then } else { otherwise }
}
