package job

import (
	"runtime"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/timeout"
	"github.com/rollcall-archive/rollcall/internal/trial"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
)

// Options are common to all jobs. The zero value is a good default.
type Options struct {
	// Workers is the number of hash workers. Zero is one a core, up to eight.
	Workers int
	// Readers is the number of reads at once on each device. Zero adapts to the device.
	Readers int
	// Rate limits reading, in bytes a second. Zero is no limit.
	Rate int64
	// Kernel forces a path of package hashing.
	Kernel string
	// Version is the program's, and Operator and Organization are who runs it, for the record.
	Version, Operator, Organization string
	// Wait is how long to wait for a drive that another run is using.
	Wait time.Duration
	// IOTimeout is how long one read, write, stat or listing may take. Zero is two minutes.
	IOTimeout time.Duration
	// Count has a job find its totals for Progress even if that takes a second walk.
	Count bool

	// pool is set where jobs share one.
	pool *stream.Pool
	// wrap, if set, stands between a job and each volume that it opens.
	wrap func(storage.Volume) storage.Volume
}

// maxDefaultWorkers outrun any one disk, and keep the buffers within 136 MiB.
const maxDefaultWorkers = 8

func (o Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return min(runtime.GOMAXPROCS(0), maxDefaultWorkers)
}

func (o Options) ioTimeout() time.Duration {
	if o.IOTimeout > 0 {
		return o.IOTimeout
	}
	return timeout.Default
}

func (o Options) newPool() (*stream.Pool, error) {
	engine, err := hashing.NewEngine(o.Kernel)
	if err != nil {
		return nil, err
	}
	return stream.NewPool(stream.Config{Engine: engine, Workers: o.workers(), Readers: o.Readers, Rate: o.Rate}), nil
}

// SharePool returns options under which all jobs use one pool, and so one rate limit.
func SharePool(o Options) (shared Options, closePool func(), err error) {
	if o.pool, err = o.newPool(); err != nil {
		return o, nil, err
	}
	return o, o.pool.Close, nil
}

// WrapStorage returns options under which a job sees each volume through a wrapper.
func WrapStorage(o Options, wrap func(storage.Volume) storage.Volume) Options {
	o.wrap = wrap
	return o
}

// Trial returns options under which a job sees only some files of a tree, each cut to at
// most the size given. What such a job records is fit only for a scratch catalogue.
//
// Deprecated: it exists for package bench. Use bench.Run.
func (o Options) Trial(files []trial.File) Options {
	return WrapStorage(o, func(v storage.Volume) storage.Volume { return trial.Limit(v, files) })
}

// Agents returns the agents of every event that a job records, the program first, and the
// links to them.
func (o Options) Agents() (agents []premis.Agent, links []premis.AgentLink) {
	add := func(agent premis.Agent, role string) {
		agents, links = append(agents, agent), append(links, agent.As(role))
	}
	add(premis.Program("rollcall", o.Version), premis.ExecutingProgram)
	if o.Operator != "" {
		add(premis.Person(o.Operator), premis.Implementer)
	}
	if o.Organization != "" {
		add(premis.Organization(o.Organization), premis.Authorizer)
	}
	return agents, links
}
