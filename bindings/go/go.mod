module qsi

go 1.24
