#!/usr/bin/env node
// Each query of the embedded ClickHouse takes one of libuv's threads, and so does each write to the
// log. There are only four, and loading an ES module starts them. So this file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= '24';

// On a machine with much memory, V8 lets garbage reach three times the live heap before it collects.
require('node:v8').setFlagsFromString('--heap-growing-percent=30');

import('./main.js');
