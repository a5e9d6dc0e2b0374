package settings

// Calling returns how this node calls a peer. Unless the peer's table names a certificate, the P2P listener's serves as
// client certificate too if its key is in the keystore: such a one was checked for both uses when it was imported.
func (s Settings) Calling(p Peer) Remote {
	if p.CertFile == "" && s.PeerAPI != nil && s.PeerAPI.KeyFile == "" {
		p.CertFile = s.PeerAPI.CertFile
	}
	return p.Remote
}
