package lang

import (
	"math"
	"strings"

	"github.com/tempozone/tempozone/internal/ta"
)

// builtins is the scope around every model, which may declare its names again.
var builtins = newBuiltins()

// realFunctions take or give doubles, so their results are opaque.
const realFunctions = `fabs fmod fma fmax fmin fdim exp exp2 expm1 ln log log10 log2 log1p pow sqrt cbrt hypot
	sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc tgamma lgamma ceil floor trunc round
	fint ldexp ilogb logb nextafter copysign fpclassify isfinite isinf isnan isnormal signbit isunordered
	random random_arcsine random_beta random_gamma random_normal random_poisson random_tri random_weibull`

const realConstants = `FLT_MIN FLT_MAX DBL_MIN DBL_MAX M_PI M_PI_2 M_PI_4 M_E M_LOG2E M_LOG10E M_LN2 M_LN10
	M_1_PI M_2_PI M_2_SQRTPI M_SQRT2 M_SQRT1_2`

// Predeclared lists the names that UPPAAL declares, with white space between them.
const Predeclared = "abs int8_t int16_t int32_t uint8_t uint16_t INT8_MIN INT8_MAX INT16_MIN INT16_MAX INT32_MIN INT32_MAX " +
	"UINT8_MAX UINT16_MAX " + realFunctions + " " + realConstants

func newBuiltins() *scope {
	s := &scope{}
	for name, t := range map[string]*ta.Type{
		"int8":   {Min: math.MinInt8, Max: math.MaxInt8},
		"int16":  {Min: math.MinInt16, Max: math.MaxInt16},
		"int32":  {Min: math.MinInt32, Max: math.MaxInt32},
		"uint8":  {Max: math.MaxUint8},
		"uint16": {Max: math.MaxUint16},
	} {
		s.add(&ta.Symbol{Name: name + "_t", Kind: ta.TypeSymbol, Type: t})
		s.add(&ta.Symbol{Name: strings.ToUpper(name) + "_MAX", Kind: ta.ConstSymbol, Type: intType, Value: t.Max})
		if t.Min < 0 {
			s.add(&ta.Symbol{Name: strings.ToUpper(name) + "_MIN", Kind: ta.ConstSymbol, Type: intType, Value: t.Min})
		}
	}
	for name := range strings.FieldsSeq("abs " + realFunctions) {
		s.add(&ta.Symbol{Name: name, Kind: ta.FuncSymbol})
	}
	for name := range strings.FieldsSeq(realConstants) {
		s.add(&ta.Symbol{Name: name, Kind: ta.ConstSymbol, Type: opaqueType})
	}
	return s
}
