package settings

import (
	"cmp"
	"net"
	"reflect"
	"strings"
	"time"
)

// Backup is the schedule of backups. Without a Folder there is none.
type Backup struct {
	Folder         string `toml:"folder,omitempty"`
	EveryHours     int    `toml:"every_hours,omitempty"`
	Keep           int    `toml:"keep,omitempty"`
	PassphraseFile string `toml:"passphrase_file,omitempty"` // else the passphrase is in the keystore
}

// Retention is how long things are kept.
type Retention struct {
	Days        int `toml:"days,omitempty"` // message content
	JournalDays int `toml:"journal_days,omitempty"`
}

// Metrics is where monitoring may ask. Without Listen it may not.
type Metrics struct {
	Listen string `toml:"listen,omitempty"`
}

// WithDefaults returns b with its absent numbers filled in.
func (b Backup) WithDefaults() Backup {
	b.EveryHours, b.Keep = cmp.Or(b.EveryHours, 24), cmp.Or(b.Keep, 7)
	return b
}

// Interval is the time from one backup to the next.
func (b Backup) Interval() time.Duration {
	return time.Duration(b.WithDefaults().EveryHours) * time.Hour
}

// WithDefaults returns r with its absent numbers filled in.
func (r Retention) WithDefaults() Retention {
	r.Days = cmp.Or(r.Days, 90)
	r.JournalDays = cmp.Or(r.JournalDays, max(r.Days, 730))
	return r
}

const (
	fewestDays = 7 // a desk must still know a message when it is delivered again
	mostDays   = 36500
)

func (c *checker) care(s Settings) {
	if s.Backup != (Backup{}) {
		c.given("backup.folder", s.Backup.Folder)
	}
	c.within("backup.every_hours", s.Backup.EveryHours, 1, 744)
	c.within("backup.keep", s.Backup.Keep, 1, 1000)
	c.within("retention.days", s.Retention.Days, fewestDays, mostDays)
	c.within("retention.journal_days", s.Retention.JournalDays, s.Retention.WithDefaults().Days, mostDays)

	switch host, port, err := net.SplitHostPort(s.Metrics.Listen); {
	case s.Metrics.Listen == "":
	case err != nil || !isPort(port):
		c.add("metrics.listen", Malformed, "%q is not HOST:PORT, such as 127.0.0.1:9464", s.Metrics.Listen)
	case !isLoopback(host):
		c.add("metrics.listen", Insecure, "is allowed on loopback only, and %q is open to the network", s.Metrics.Listen)
	}
}

// within checks an optional number.
func (c *checker) within(at Path, value, least, most int) {
	if value != 0 && (value < least || value > most) {
		c.add(at, Malformed, "%d is not from %d to %d", value, least, most)
	}
}

// RenameFiles replaces those of the Files that have a new name.
func (s *Settings) RenameFiles(renamed map[string]string) {
	renameFiles(reflect.ValueOf(s), renamed)
}

func renameFiles(v reflect.Value, renamed map[string]string) {
	switch v = reflect.Indirect(v); {
	case v.Kind() == reflect.Slice:
		for _, item := range v.Seq2() {
			renameFiles(item, renamed)
		}
	case v.IsValid() && IsTable(v.Type()):
		for field, content := range v.Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("toml"), ","); strings.HasSuffix(key, "_file") {
				content.SetString(cmp.Or(renamed[content.String()], content.String()))
			} else {
				renameFiles(content, renamed)
			}
		}
	}
}
