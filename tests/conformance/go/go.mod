module conformance

go 1.24

require qsi v0.0.0

replace qsi => ../../../bindings/go
