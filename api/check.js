// Compares the public types with the reports in this folder, or with `--write` rewrites the reports.
// It reads the declarations in dist/, so the build comes first.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import manifest from '../package.json' with { type: 'json' };

const fromRoot = (...parts) => resolve(import.meta.dirname, '..', ...parts);
const SCRATCH = fromRoot('node_modules/.cache/api');
const COMPILER_OPTIONS = {
  target: 'es2022',
  module: 'esnext',
  moduleResolution: 'bundler',
  skipLibCheck: true,
  types: [],
};

const entries = Object.entries(manifest.exports)
  .filter(([, { types }]) => types)
  .map(([path, { types }]) => ({
    specifier: manifest.name + path.slice(1),
    file: `${path.slice(2) || manifest.name}.api.md`,
    types: fromRoot(types),
  }));

function configFor({ file, types }) {
  return ExtractorConfig.prepare({
    packageJsonFullPath: fromRoot('package.json'),
    configObject: {
      projectFolder: fromRoot(),
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions: COMPILER_OPTIONS, files: [types] } },
      apiReport: { enabled: true, reportFileName: file, reportFolder: SCRATCH, reportTempFolder: SCRATCH },
    },
  });
}

/** An entry point's declarations, and the names that they use and it does not export. */
function extract(entry, compilerState) {
  const borrowed = new Set();
  Extractor.invoke(configFor(entry), {
    compilerState,
    localBuild: true,
    messageCallback(message) {
      if (message.messageId === 'ae-forgotten-export') borrowed.add(/"(.+?)"/.exec(message.text)[1]);
      message.handled = message.logLevel !== 'error';
    },
  });
  // Without the comments, a report changes only when the types do.
  const code = /```ts\n(.*)```/s
    .exec(readFileSync(resolve(SCRATCH, entry.file), 'utf8'))[1]
    .replace(/^ *\/\/.*\n| \/\*\*.*?\*\//gm, '')
    .trim();
  return { ...entry, code, borrowed };
}

mkdirSync(SCRATCH, { recursive: true });
const additionalEntryPoints = entries.map(({ types }) => types);
const compilerState = CompilerState.create(configFor(entries[0]), { additionalEntryPoints });
const reports = entries.map((entry) => extract(entry, compilerState));

// A type need only be exported once: `orbit` takes the `Engine` of the main entry point.
const isExported = (name) =>
  reports.some(({ code }) => new RegExp(`^export (interface|type|class) ${name}\\b`, 'm').test(code));

const problems = [];
for (const { specifier, file, code, borrowed } of reports) {
  const path = fromRoot('api', file);
  const text = `# \`${specifier}\`\n\nWritten by \`npm run api\`. Do not edit.\n\n\`\`\`ts\n${code}\n\`\`\`\n`;
  if (process.argv.includes('--write')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    problems.push(
      `${specifier} differs from api/${file}. If that is meant, run \`npm run api\` and commit it.`,
    );
  }
  for (const name of borrowed) {
    if (!isExported(name)) problems.push(`${specifier} names ${name}, which no entry point exports.`);
  }
}
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
