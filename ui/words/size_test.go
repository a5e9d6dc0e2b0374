package words

import "testing"

func TestSizes(t *testing.T) {
	w, err := New(German)
	if err != nil {
		t.Fatal(err)
	}
	for bytes, want := range map[int64]string{0: "0 B", 999: "999 B", 1000: "1,0 kB", 999_999: "1,0 MB", 10 << 30: "10,7 GB"} {
		if got := w.Size(bytes); got != want {
			t.Errorf("%d bytes are %q, want %q", bytes, got, want)
		}
	}
}
