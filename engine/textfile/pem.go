package textfile

import (
	"bytes"
	"encoding/pem"
	"strings"
)

// PEMBlocks returns the PEM blocks of decoded text, also where they were indented or joined
// without a line end between them.
func PEMBlocks(text []byte) []*pem.Block {
	var tidy []byte
	for line := range bytes.Lines(bytes.ReplaceAll(text, []byte("-----BEGIN "), []byte("\n-----BEGIN "))) {
		tidy = append(append(tidy, bytes.TrimSpace(line)...), '\n')
	}
	var blocks []*pem.Block
	for block, rest := pem.Decode(tidy); block != nil; block, rest = pem.Decode(rest) {
		blocks = append(blocks, block)
	}
	return blocks
}

// IsEncrypted reports whether block is a key under a password, in PKCS#8 or in OpenSSL's older way.
func IsEncrypted(block *pem.Block) bool {
	return strings.HasPrefix(block.Type, "ENCRYPTED") || strings.Contains(block.Headers["Proc-Type"], "ENCRYPTED")
}
