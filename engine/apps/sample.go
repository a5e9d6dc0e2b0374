package apps

import (
	"regexp/syntax"
	"strings"
	"unicode/utf8"
)

// sampleText makes up a short text that matches pattern and has at least minLength characters.
func sampleText(pattern string, minLength int) string {
	const word = "Beispiel"
	re, err := syntax.Parse(pattern, syntax.Perl)
	if pattern == "" || err != nil {
		return word + strings.Repeat(".", max(0, minLength-len(word)))
	}
	shortest := sampler{}
	shortest.write(re)
	s := sampler{spare: max(minLength, 1) - utf8.RuneCountInString(shortest.text.String())}
	s.write(re)
	return s.text.String()
}

// sampler writes the shortest match of an expression, lengthened by spare further repetitions.
type sampler struct {
	text  strings.Builder
	spare int
}

func (s *sampler) write(re *syntax.Regexp) {
	switch re.Op {
	case syntax.OpLiteral:
		s.text.WriteString(string(re.Rune))
	case syntax.OpCharClass:
		s.text.WriteRune(readableRune(re.Rune))
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		s.text.WriteByte('x')
	case syntax.OpCapture, syntax.OpAlternate:
		s.write(re.Sub[0])
	case syntax.OpConcat:
		for _, part := range re.Sub {
			s.write(part)
		}
	case syntax.OpStar:
		s.repeat(re.Sub[0], 0, -1)
	case syntax.OpPlus:
		s.repeat(re.Sub[0], 1, -1)
	case syntax.OpRepeat:
		s.repeat(re.Sub[0], re.Min, re.Max)
	default: // Anchors and optional parts add nothing.
	}
}

// repeat writes re between least and most times; a negative most is no limit.
func (s *sampler) repeat(re *syntax.Regexp, least, most int) {
	extra := max(s.spare, 0)
	if most >= 0 {
		extra = min(extra, most-least)
	}
	s.spare -= extra
	for range least + extra {
		s.write(re)
	}
}

// readableRune picks from a character class, given as pairs of lowest and highest rune.
func readableRune(ranges []rune) rune {
	for _, r := range "1Aa" {
		for i := 0; i < len(ranges); i += 2 {
			if ranges[i] <= r && r <= ranges[i+1] {
				return r
			}
		}
	}
	if len(ranges) == 0 {
		return utf8.RuneError
	}
	return ranges[0]
}
