package ldmicro

import "github.com/tempozone/tempozone/internal/ir"

// kind describes one sort of element.
type kind struct {
	// operands has a letter for each operand: b for a bit, r for an integer that
	// is read, w for one that is written, and - for anything else. Those after a
	// blank may be missing.
	operands string
	lower    lowering
}

// lowering adds what an element does, and gives the power that it passes on.
type lowering func(l *ladder, e *element, in power) power

// kinds is filled in by init, since its functions refer to it.
var kinds map[string]kind

func init() {
	kinds = map[string]kind{
		"COMMENT":      {"", passing(nil)},
		"SHORT":        {"", passing(nil)},
		"CLRWDT":       {"", passing(nil)},
		"PLACEHOLDER":  {"", passing((*ladder).placeholder)},
		"OPEN":         {"", gating(func(*ladder, *element) *ir.Expr { return ir.False })},
		"CONTACTS":     {"b-", gating((*ladder).contact)},
		"COIL":         {"b---", passing((*ladder).coil)},
		"MASTER_RELAY": {"", passing((*ladder).masterRelay)},

		"OSR": {"", driving((*ladder).rise)},
		"OSF": {"", driving((*ladder).fall)},
		"ODR": {"", driving((*ladder).dropAtRise)},
		"ODF": {"", driving((*ladder).dropAtFall)},
		"OSL": {"", driving((*ladder).dropAtFall)},
		"OSC": {"", driving((*ladder).oscillator)},

		"TON":        {"wr", driving((*ladder).onDelay)},
		"TOF":        {"wr", driving((*ladder).offDelay)},
		"THI":        {"wr", driving((*ladder).highPulse)},
		"TLO":        {"wr", driving((*ladder).lowPulse)},
		"TCY":        {"wr", driving((*ladder).cyclic)},
		"RTO":        {"wr", driving((*ladder).retentive)},
		"RTL":        {"wr", driving((*ladder).retentive)},
		"TIME2COUNT": {"wr", passing((*ladder).timeToCount)},

		"CTU": {"wr r", driving((*ladder).limitedCounter)},
		"CTD": {"wr r", driving((*ladder).limitedCounter)},
		"CTC": {"wr r", driving((*ladder).circularCounter)},
		"CTR": {"wr r", driving((*ladder).circularCounter)},
		"RES": {"w", passing((*ladder).reset)},

		"EQU": comparison(ir.Eq), "NEQ": comparison(ir.Ne),
		"GRT": comparison(ir.Gt), "GEQ": comparison(ir.Ge),
		"LES": comparison(ir.Lt), "LEQ": comparison(ir.Le),

		"ADD": arithmetic(ir.Add), "SUB": arithmetic(ir.Sub),
		"MUL": arithmetic(ir.Mul), "DIV": arithmetic(ir.Div), "MOD": arithmetic(ir.Mod),
		"AND": arithmetic(ir.And), "OR": arithmetic(ir.Or), "XOR": arithmetic(ir.Xor),
		"NOT": unary(ir.Not), "NEG": unary(ir.Neg),

		"MOVE":             {"wr", passing((*ladder).move)},
		"SHL":              {"wrr", passing((*ladder).shift)},
		"SHR":              {"wrr", passing((*ladder).shift)},
		"SR0":              {"wrr", passing((*ladder).shift)},
		"ROL":              {"wrr", passing((*ladder).shift)},
		"ROR":              {"wrr", passing((*ladder).shift)},
		"IF_BIT_SET":       {"rr", gating((*ladder).testBit)},
		"IF_BIT_CLEAR":     {"rr", gating((*ladder).testBit)},
		"SET_BIT":          {"wr", passing((*ladder).writeBit)},
		"CLEAR_BIT":        {"wr", passing((*ladder).writeBit)},
		"SHIFT_REGISTER":   {"--", passing((*ladder).shiftRegister)},
		"LOOK_UP_TABLE":    {"wr--", passing((*ladder).lookUp)},
		"PIECEWISE_LINEAR": {"wr-", passing((*ladder).piecewise)},
		"READ_ADC":         {"w", passing((*ladder).readAnalog)},

		"LABEL":   {"-", passing(nil)},
		"SUBPROG": {"-", passing(nil)},
		"ENDSUB":  {"-", passing(nil)},
		"GOTO":    {"-", passing((*ladder).jump)},
		"RETURN":  {"", passing((*ladder).jump)},
		"GOSUB":   {"-", passing((*ladder).call)},

		// The rest are not modelled.
		"PERSIST": {"w", passing((*ladder).persist)},

		"SET_PWM": hardware("--"), "NPULSE_OFF": hardware(""), "SEED_RANDOM": hardware("--"),
		"SLEEP": hardware(""), "DELAY": hardware("-"), "LOCK": hardware(""),
		"RANDOM": hardware("w"), "TIME2DELAY": hardware("w-"), "STRING": hardware("w"),
		"BIN2BCD": hardware("w-"), "BCD2BIN": hardware("w-"), "SWAP": hardware("w-"),
		"OPPOSITE": hardware("w-"), "BUS": hardware("w-"),
		"7SEGMENTS": hardware("w-"), "9SEGMENTS": hardware("w-"),
		"14SEGMENTS": hardware("w-"), "16SEGMENTS": hardware("w-"),

		"UART_RECV": receiver("w"), "UART_RECVN": receiver("w"), "UART_RECV_AVAIL": receiver(""),
		"UART_SEND_READY": receiver(""), "UART_SEND_BUSY": receiver(""), "UART_UDRE": receiver(""),
		"TSFR": receiver("--"), "TCSFR": receiver("--"),

		"UART_SEND": device("-"), "UART_SENDN": device("-"), "FORMATTED_STRING": device("-"),
		"SPI": device("--w"), "SPI_WR": device("-"), "I2C_RD": device("--w"), "I2C_WR": device("-"),
		"STEPPER": device("-----b"), "PULSER": device("----b"), "NPULSE": device("--b"),
		"QUAD_ENCOD": device("w----b"),

		"RSFR": {"--", rawAccess}, "WSFR": {"--", rawAccess}, "SSFR": {"--", rawAccess}, "CSFR": {"--", rawAccess},
	}
}

// passing is for an element that acts on its power and passes it on unchanged.
func passing(act func(l *ladder, e *element, p *ir.Expr)) lowering {
	return func(l *ladder, e *element, in power) power {
		if act != nil {
			act(l, e, in.value())
		}
		return in
	}
}

// gating is for an element that passes its power on if a condition holds.
func gating(cond func(l *ladder, e *element) *ir.Expr) lowering {
	return func(l *ladder, e *element, in power) power { return in.and(cond(l, e)) }
}

// driving is for an element that may give power when it gets none.
func driving(out func(l *ladder, e *element, p *ir.Expr) *ir.Expr) lowering {
	return func(l *ladder, e *element, in power) power { return power{ir.True, out(l, e, in.value())} }
}
