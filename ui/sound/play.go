package sound

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/ebitengine/oto/v3"
)

const (
	sampleRate = 48000
	channels   = 2
	frameBytes = 2 * channels

	noteLength = 200 * time.Millisecond
	fade       = 10 * time.Millisecond // a note that starts at once clicks
	// leadIn lets a loudspeaker wake up, and leadOut lets the device's buffer empty before the process ends.
	leadIn  = 150 * time.Millisecond
	leadOut = 300 * time.Millisecond
)

// Play plays the tone, or a moment of silence. It works once in a process, and may block for good.
func Play(silent bool) error {
	device, ready, err := oto.NewContext(&oto.NewContextOptions{SampleRate: sampleRate, ChannelCount: channels, Format: oto.FormatSignedInt16LE})
	if err != nil {
		return err
	}
	<-ready
	samples := make([]byte, frames(leadIn)*frameBytes)
	if !silent {
		samples = append(samples, tone()...)
	}
	player := device.NewPlayer(bytes.NewReader(samples))
	for player.Play(); player.IsPlaying() && device.Err() == nil; {
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(leadOut)
	return errors.Join(device.Err(), player.Err())
}

func frames(d time.Duration) int { return int(d * sampleRate / time.Second) }

// tone is two pitches in turn. Their third harmonic carries on small loudspeakers.
func tone() []byte {
	var samples []byte
	length := frames(noteLength)
	for _, hertz := range []float64{880, 660, 880, 660} {
		for i := range length {
			phase := 2 * math.Pi * hertz * float64(i) / sampleRate
			swell := min(1, float64(min(i, length-i))/float64(frames(fade)))
			level := int16(math.MaxInt16 * swell * (0.6*math.Sin(phase) + 0.2*math.Sin(3*phase)))
			for range channels {
				samples = binary.LittleEndian.AppendUint16(samples, uint16(level)) //nolint:gosec // the format is two's complement
			}
		}
	}
	return samples
}
