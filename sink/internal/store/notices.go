package store

import (
	"context"
	"encoding/json"
)

// LoadNotices returns what SaveNotices last stored under a name, or nil.
func (s *Store) LoadNotices(ctx context.Context, name string) (json.RawMessage, error) {
	states, err := collect(ctx, s, scanValue[[]byte], `SELECT told FROM notices WHERE name = $1`, name)
	if len(states) == 0 {
		return nil, err
	}
	return states[0], err
}

// SaveNotices keeps what people have been told, so that every machine knows it.
func (s *Store) SaveNotices(ctx context.Context, name string, state json.RawMessage) error {
	return s.transact(ctx, func(tx Tx) error {
		_, err := tx.Exec(ctx, `INSERT INTO notices (name, told) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET told = excluded.told`, name, state)
		return err
	})
}
