package settings

import (
	"cmp"
	"time"
)

// Console is how the window looks and when it flags a case. An empty value means the default.
type Console struct {
	Language     Language `toml:"language,omitempty"`
	Theme        Theme    `toml:"theme,omitempty"`
	TextSize     TextSize `toml:"text_size,omitempty"`
	AnswerWithin string   `toml:"answer_within,omitempty"` // such as "90s" or "2m"
}

// Language is the window's language.
type Language string

// The languages. The default is SystemLanguage.
const (
	SystemLanguage Language = "system"
	German         Language = "de"
	English        Language = "en"
)

// Theme is the window's set of colours.
type Theme string

// The themes. The default is SystemTheme.
const (
	SystemTheme Theme = "system"
	Light       Theme = "light"
	Dark        Theme = "dark"
)

// TextSize is the size of the window's text.
type TextSize string

// The text sizes. The default is NormalText.
const (
	NormalText  TextSize = "normal"
	LargeText   TextSize = "large"
	LargestText TextSize = "largest"
)

const (
	defaultAnswerTime  = 2 * time.Minute
	shortestAnswerTime = 10 * time.Second
	longestAnswerTime  = 24 * time.Hour
)

// Or returns c with its empty values taken from other.
func (c Console) Or(other Console) Console {
	return Console{
		Language: cmp.Or(c.Language, other.Language), Theme: cmp.Or(c.Theme, other.Theme),
		TextSize: cmp.Or(c.TextSize, other.TextSize), AnswerWithin: cmp.Or(c.AnswerWithin, other.AnswerWithin),
	}
}

// AnswerTime is the time after which an unanswered case is flagged.
func (c Console) AnswerTime() time.Duration {
	if d, err := time.ParseDuration(c.AnswerWithin); err == nil {
		return d
	}
	return defaultAnswerTime
}

// Check returns Problems if a value is not allowed, else nil.
func (c Console) Check() error {
	var found checker
	if found.console(c); len(found.problems) == 0 {
		return nil
	}
	return found.problems
}

func (c *checker) console(console Console) {
	const at Path = "console"
	oneOf(c, at.Key("language"), console.Language, SystemLanguage, German, English)
	oneOf(c, at.Key("theme"), console.Theme, SystemTheme, Light, Dark)
	oneOf(c, at.Key("text_size"), console.TextSize, NormalText, LargeText, LargestText)
	d, err := time.ParseDuration(console.AnswerWithin)
	if console.AnswerWithin != "" && (err != nil || d < shortestAnswerTime || d > longestAnswerTime) {
		c.add(at.Key("answer_within"), Malformed, `%q is not a time from "10s" to "24h", such as "90s" or "2m"`, console.AnswerWithin)
	}
}
