// Package words says things in the dispatcher's language. The wording is in assets/translations, one file per
// language and area; a key is "area.name". A Words is safe for concurrent use.
package words

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"strconv"
	"strings"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"

	"leitpult/assets"
)

// Language is one that the window speaks.
type Language string

// The languages.
const (
	English Language = "en"
	German  Language = "de"
)

// Match returns the language for a locale such as "de-AT".
func Match(locale string) Language {
	if base, _ := language.Make(locale).Base(); base.String() == string(German) {
		return German
	}
	return English
}

// With fills a text's {{.Placeholders}}. Its values stay text, so they may be anything that was received.
type With map[string]string

// Words is the wording of one language.
type Words struct {
	language  Language
	localizer *i18n.Localizer
}

// New loads a language.
func New(l Language) (*Words, error) {
	tag := language.Make(string(l))
	bundle := i18n.NewBundle(tag)
	messages, err := load(l)
	if err != nil {
		return nil, err
	}
	if err := bundle.AddMessages(tag, messages...); err != nil {
		return nil, fmt.Errorf("load the wording: %w", err)
	}
	return &Words{language: l, localizer: i18n.NewLocalizer(bundle, string(l))}, nil
}

func load(l Language) ([]*i18n.Message, error) {
	dir := path.Join("translations", string(l))
	files, err := fs.ReadDir(assets.Translations, dir)
	if err != nil {
		return nil, fmt.Errorf("load the wording: %w", err)
	}
	var all []*i18n.Message
	for _, file := range files {
		text, err := assets.Translations.ReadFile(path.Join(dir, file.Name()))
		if err != nil {
			return nil, fmt.Errorf("load the wording: %w", err)
		}
		parsed, err := i18n.ParseMessageFileBytes(text, string(l)+".json", nil)
		if err != nil {
			return nil, fmt.Errorf("load the wording in %s/%s: %w", dir, file.Name(), err)
		}
		all = append(all, parsed.Messages...)
	}
	return all, nil
}

// Language returns the language that w speaks.
func (w *Words) Language() Language { return w.language }

// T returns the text for key. A key that has none stands for itself.
func (w *Words) T(key string, with ...With) string {
	return w.localize(&i18n.LocalizeConfig{MessageID: key}, with)
}

// N is T for a text with plural forms, in which {{.Count}} is count.
func (w *Words) N(key string, count int, with ...With) string {
	counted := append([]With{{"Count": strconv.Itoa(count)}}, with...)
	return w.localize(&i18n.LocalizeConfig{MessageID: key, PluralCount: count}, counted)
}

// Or is T for a key made from an open set of values: it returns fallback if the key has no text.
func (w *Words) Or(fallback, key string, with ...With) string {
	if text := w.T(key, with...); text != key {
		return text
	}
	return fallback
}

func (w *Words) localize(config *i18n.LocalizeConfig, with []With) string {
	data := With{}
	for _, more := range with {
		maps.Copy(data, more)
	}
	config.TemplateData = data
	text, err := w.localizer.Localize(config)
	if err != nil {
		return config.MessageID
	}
	return text
}

// Join puts the parts that are not empty on one line.
func Join(parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, " · ")
}
