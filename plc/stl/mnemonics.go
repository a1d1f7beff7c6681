package stl

import (
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// takes is what follows a mnemonic.
type takes uint8

const (
	nothing takes = iota
	anOperand
	anyOrNone
	aLabel
	aCall
)

// action runs one instruction.
type action func(c *cpu, in *instruction)

type operation struct {
	takes takes
	run   action
}

// operations holds each instruction under its English mnemonic. It is filled in
// by init, since its functions refer to it.
var operations = map[string]operation{}

func define(t takes, actions map[string]action) {
	for op, run := range actions {
		operations[op] = operation{t, run}
	}
}

func init() {
	for _, op := range []string{"A", "AN", "O", "ON", "X", "XN"} {
		define(anOperand, map[string]action{op: (*cpu).check})
		define(nothing, map[string]action{op + "(": (*cpu).openBracket})
	}
	for sign, op := range map[string]ir.Op{"==": ir.Eq, "<>": ir.Ne, "<": ir.Lt, "<=": ir.Le, ">": ir.Gt, ">=": ir.Ge} {
		define(nothing, map[string]action{sign + "I": compare(op, ir.Int), sign + "D": compare(op, ir.DInt), sign + "R": compareReals(op)})
	}
	for sign, op := range map[string]ir.Op{"+": ir.Add, "-": ir.Sub, "*": ir.Mul, "/": ir.Div} {
		define(nothing, map[string]action{sign + "I": integer(op, ir.Int), sign + "D": integer(op, ir.DInt), sign + "R": floating(op)})
	}
	for letters, op := range map[string]ir.Op{"A": ir.And, "O": ir.Or, "XO": ir.Xor} {
		define(anyOrNone, map[string]action{letters + "W": wordLogic(op, ir.Word), letters + "D": wordLogic(op, ir.DWord)})
	}
	for _, op := range []string{"SQR", "SQRT", "EXP", "LN", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN"} {
		define(nothing, map[string]action{op: (*cpu).function})
	}
	for op := range conditionJumps {
		define(aLabel, map[string]action{op: (*cpu).jumpOnCondition})
	}
	define(nothing, map[string]action{
		")": (*cpu).closeBracket, "NOT": (*cpu).not, "SET": (*cpu).setOrClear, "CLR": (*cpu).setOrClear, "SAVE": (*cpu).save,
		"MCRA": (*cpu).masterControl, "MCRD": (*cpu).masterControl, "MCR(": (*cpu).masterControl, ")MCR": (*cpu).masterControl,
		"BE": (*cpu).blockEnd, "BEU": (*cpu).blockEnd, "BEC": (*cpu).blockEndIf,
		"MOD": integer(ir.Mod, ir.DInt), "NEGI": negate(ir.Int), "NEGD": negate(ir.DInt),
		"INVI": invert(ir.Word), "INVD": invert(ir.DWord), "NEGR": (*cpu).changeSign, "ABS": (*cpu).changeSign,
		"ITD": (*cpu).widen, "DTR": (*cpu).toReal,
		"RND": round(""), "TRUNC": round("TRUNC"), "RND+": round("CEIL"), "RND-": round("FLOOR"),
		"BTI": fromBCD(ir.Int), "BTD": fromBCD(ir.DInt), "ITB": toBCD(ir.Int), "DTB": toBCD(ir.DInt),
		"RLDA": (*cpu).rotateThroughCC1, "RRDA": (*cpu).rotateThroughCC1, "CAW": reverse(16), "CAD": reverse(32),
		"TAK": swap(accu1, accu2), "CAR": swap(ar1, ar2), "CDB": swap(openDB, openDI),
		"PUSH": (*cpu).moveStack, "POP": (*cpu).moveStack, "ENT": (*cpu).moveStack, "LEAVE": (*cpu).moveStack,
	})
	define(anOperand, map[string]action{
		"=": (*cpu).assign, "S": (*cpu).setOrReset, "R": (*cpu).setOrReset, "FP": (*cpu).edge, "FN": (*cpu).edge,
		"SP": (*cpu).startTimer, "SE": (*cpu).startTimer, "SD": (*cpu).startTimer, "SS": (*cpu).startTimer, "SF": (*cpu).startTimer,
		"CU": (*cpu).count, "CD": (*cpu).count, "FR": (*cpu).enable,
		"L": (*cpu).loadAccu, "LC": (*cpu).loadBCD, "T": (*cpu).transfer, "OPN": (*cpu).open,
		"+": (*cpu).addConstant, "INC": (*cpu).increment, "DEC": (*cpu).increment,
	})
	define(anyOrNone, map[string]action{
		"O": (*cpu).check, "NOP": func(*cpu, *instruction) {}, "BLD": func(*cpu, *instruction) {},
		"SLW": shift(ir.Shl, ir.Word), "SRW": shift(ir.Shr, ir.Word), "SSI": shift(ir.Shr, ir.Int),
		"SLD": shift(ir.Shl, ir.DWord), "SRD": shift(ir.Shr, ir.DWord), "SSD": shift(ir.Shr, ir.DInt),
		"RLD": (*cpu).rotate, "RRD": (*cpu).rotate,
		"LAR1": loadAddress(ar1), "LAR2": loadAddress(ar2), "TAR1": transferAddress(ar1), "TAR2": transferAddress(ar2),
		"+AR1": addToAddress(ar1), "+AR2": addToAddress(ar2),
	})
	define(aLabel, map[string]action{
		"JU": (*cpu).jump, "JL": (*cpu).jumpList, "LOOP": (*cpu).loop,
		"JC": (*cpu).jumpOnRLO, "JCN": (*cpu).jumpOnRLO, "JCB": (*cpu).jumpOnRLO, "JNB": (*cpu).jumpOnRLO,
		"JBI": (*cpu).jumpOnBR, "JNBI": (*cpu).jumpOnBR,
	})
	define(aCall, map[string]action{"CALL": (*cpu).call, "UC": (*cpu).call, "CC": (*cpu).callIf})
}

// german gives the English for each German mnemonic that differs, but for SE,
// which is SD in German and SE in English. onlyEnglish holds that English.
var german, onlyEnglish = func() (map[string]string, map[string]bool) {
	const pairs = `U=A UN=AN U(=A( UN(=AN( UW=AW UD=AD SI=SP SV=SE SA=SF ZV=CU ZR=CD BEB=BEC BEA=BEU AUF=OPN
		TAW=CAW TAD=CAD TAR=CAR TDB=CDB SPA=JU SPB=JC SPBN=JCN SPBB=JCB SPBNB=JNB SPBI=JBI SPBIN=JNBI SPL=JL
		SPZ=JZ SPN=JN SPP=JP SPM=JM SPPZ=JPZ SPMZ=JMZ SPU=JUO SPO=JO SPS=JOS`
	german, english := map[string]string{}, map[string]bool{"SD": true}
	for pair := range strings.FieldsSeq(pairs) {
		de, en, _ := strings.Cut(pair, "=")
		german[de], english[en] = en, true
	}
	return german, english
}()

func isMnemonic(word string) bool { return operations[word].run != nil || german[word] != "" }

// translate returns the English mnemonic of an instruction, and notes what it
// says of the source's language.
func (pr *project) translate(in *instruction) string {
	switch op := in.written; {
	case german[op] != "":
		pr.vote(-1)
		return german[op]
	case !isMnemonic(op):
		known := slices.AppendSeq(slices.Collect(maps.Keys(operations)), maps.Keys(german))
		fail(in.pos, "%.30q is not an instruction%s", op, source.Suggest(op, known))
	case op == "SE":
		pr.ambiguous = append(pr.ambiguous, in)
	case onlyEnglish[op]:
		pr.vote(1)
	case op == "ENT" || op == "LEAVE":
		pr.fourAccus = true
	}
	return in.written
}

func (pr *project) vote(language int) {
	pr.english, pr.german = pr.english+max(language, 0), pr.german+max(-language, 0)
}

// settleLanguage decides what SE means.
func (pr *project) settleLanguage(dialect string) {
	isGerman := dialect == "german" || dialect == "" && pr.german > pr.english
	for _, in := range pr.ambiguous {
		if isGerman {
			in.op = "SD"
		}
	}
	if dialect == "" && len(pr.ambiguous) > 0 && (pr.english > 0) == (pr.german > 0) {
		meaning := map[bool]string{false: "the English extended pulse", true: "the German on delay"}[isGerman]
		pr.warn(pr.ambiguous[0].pos, "the language of the source is not clear, and SE is taken as %s; the dialects english and german settle it", meaning)
	}
}
