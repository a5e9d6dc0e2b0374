package audit

import (
	"slices"

	"leitpult/engine"
	"leitpult/engine/backup"
	"leitpult/engine/journal"
	"leitpult/store"
)

// kind is a group of events to filter by. It is also the key of its label.
type kind string

const (
	everything kind = "all"
	messages   kind = "messages"
	failures   kind = "failures"
	access     kind = "access"
	operator   kind = "operator"
	trust      kind = "trust"
	setup      kind = "setup"
)

func kinds() []kind { return []kind{everything, messages, failures, access, operator, trust, setup} }

// events returns nothing for everything, which so includes events that only a later version knows.
func (k kind) events() []store.Event {
	switch k {
	case messages:
		return append(failures.events(), store.EventSent, store.EventSentAgain, store.EventAccepted, store.EventRepeated, store.EventForwarded,
			store.EventReceived, store.EventDelivered, store.EventConfirmed, store.EventReported, store.EventLateStatus, store.EventFile, store.EventExchange)
	case failures:
		return []store.Event{store.EventExpired, store.EventRefused, store.EventSendTimedOut, store.EventSendRefused, journal.EventDeclined}
	case access:
		return []store.Event{journal.EventLoginFailed, journal.EventRequestRefused, journal.EventNotListed}
	case operator:
		return []store.Event{
			store.EventSent, store.EventSentAgain, store.EventAcknowledged, store.EventCaseClosed, store.EventCaseReopened,
			store.EventCatalogueImported, store.EventMapped, store.EventKeyAccepted,
		}
	case trust:
		return []store.Event{
			store.EventKeyPinned, store.EventKeyChanged, store.EventKeyRestored, store.EventKeyAccepted, store.EventKeysDropped,
			engine.EventKeyAdded, engine.EventKeyRotated, engine.EventKeyDeleted, engine.EventAuthorityRenewed,
			engine.EventCertificateRequested, engine.EventCertificateImported, engine.EventCertificateGivenUp,
		}
	case setup:
		return []store.Event{
			journal.EventStarted, journal.EventStopped, store.EventSettings, journal.EventEditedOffline,
			store.EventCatalogueImported, store.EventCatalogueFetched, store.EventMapped, store.EventPruned,
			store.EventErased, backup.EventMade, backup.EventFailed, backup.EventRestored,
		}
	default:
		return nil
	}
}

func (k kind) has(event store.Event) bool { return slices.Contains(k.events(), event) }
