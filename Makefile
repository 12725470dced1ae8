PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
VERSION := $(shell sed -n 's/^var version = "\(.*\)"/\1/p' cmd/rollcall/main.go)
LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)
GOTESTSUM_VERSION := v1.13.0
GOTESTSUM := .tools/gotestsum-$(GOTESTSUM_VERSION)
# The commit of each release, from 0.1.0 on. `make api` holds the code to the exported API of all of them.
RELEASES := b4d7288
RACE_PACKAGES ?= ./pipeline/... ./internal/storage/... ./internal/query/... ./internal/output/...
# A folder with a PRONOM release, for `make bench`. Without one, the core set is used.
SIGNATURES ?= $(wildcard $(or $(ROLLCALL_CORPUS),../shared/corpus)/pronom)

.PHONY: build install demo test race soak lint api bench generate dist clean postgres

build:
	CGO_ENABLED=0 go build -trimpath -o bin/rollcall ./cmd/rollcall

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/rollcall '$(DESTDIR)$(PREFIX)/bin/rollcall'
	@echo 'Installed $(DESTDIR)$(PREFIX)/bin/rollcall'

demo: build
	@sh internal/packaging/demo.sh

# The tests start their own throw-away clusters.
postgres:
	@sh .ci/install postgresql

$(GOTESTSUM):
	GOBIN='$(CURDIR)/.tools' go install gotest.tools/gotestsum@$(GOTESTSUM_VERSION)
	mv .tools/gotestsum $@

# One gotestsum reads both runs, so that there is one list of skipped tests and one total.
test: postgres $(GOTESTSUM)
	$(GOTESTSUM) --raw-command -- sh -c 'go test -json -timeout 30m ./... && go test -json -tags purego ./hashing ./identify/...'

race: postgres $(GOTESTSUM)
	$(GOTESTSUM) -- -race -timeout 60m $(RACE_PACKAGES)

soak: postgres
	go test ./internal/campaign -count 1 -v -timeout 0 -args -faults=3000

$(LINT):
	GOBIN='$(CURDIR)/.tools' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv .tools/golangci-lint $@

lint: $(LINT)
	go build ./...
	for system in linux darwin windows; do GOOS=$$system go vet ./... || exit; done
	$(LINT) run --build-tags manual
	for module in $$(git ls-files '*/go.mod'); do (cd $$(dirname $$module) && go vet . && '$(CURDIR)/$(LINT)' run) || exit; done

api:
	@sh .ci/api $(RELEASES)

bench: build
	@SIGNATURES='$(SIGNATURES)' sh internal/packaging/bench.sh

generate:
	go generate ./...

dist:
	@sh .ci/install zip
	@VERSION=$(VERSION) sh internal/packaging/dist.sh

clean:
	rm -rf bin dist .tools
