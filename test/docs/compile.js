import { join } from 'node:path';
import ts from 'typescript';
import { manifest, root } from '../support/docs.js';

const GIVEN = join(import.meta.dirname, 'given.d.ts');

/** The source of each entry point, under the name by which users import it. */
const entryPoints = Object.fromEntries(
  Object.entries(manifest.exports)
    .filter(([, { types }]) => types)
    .map(([path, { types }]) => [
      `pointloom${path.slice(1)}`,
      [join(root, types.replace('dist/types', 'src').replace('.d.ts', '.ts'))],
    ]),
);

function compilerOptions() {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  return {
    ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
    configFilePath: join(root, 'tsconfig.json'),
    paths: entryPoints,
    rootDir: root,
    declaration: false,
    noEmit: true,
    allowJs: true,
    checkJs: true,
    moduleDetection: ts.ModuleDetectionKind.Force,
    // An example may take it that the page has its canvas, and that a loaded cloud has bounds.
    strictNullChecks: false,
    // It would pass over given.d.ts. Only the files that are asked about are checked in any case.
    skipLibCheck: false,
  };
}

/** Puts blocks of code into one TypeScript program, each as a module, with the entry points and given.d.ts. */
export function compile(blocks) {
  const options = compilerOptions();
  const nameOf = (block) => join(import.meta.dirname, `block-${blocks.indexOf(block)}.${block.language}`);
  const sources = new Map(blocks.map((block) => [nameOf(block), block.code]));
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => sources.get(join(name)) ?? ts.sys.readFile(name);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const entries = Object.values(entryPoints).flat();
  const program = ts.createProgram([GIVEN, ...entries, ...sources.keys()], options, host);
  const checker = program.getTypeChecker();

  /** What the compiler objects to, and each name that is `any`, since that would pass whatever is done with it. */
  function problemsIn(name) {
    const file = program.getSourceFile(name);
    const problems = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '),
    );
    (function visit(node) {
      const declares = ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
      if (
        declares &&
        ts.isIdentifier(node.name) &&
        checker.getTypeAtLocation(node.name).flags & ts.TypeFlags.Any
      ) {
        problems.push(`${node.name.getText(file)} is any.`);
      }
      ts.forEachChild(node, visit);
    })(file);
    if (/@ts-/.test(file.text)) problems.push('A comment turns the compiler off.');
    return problems;
  }

  const exported = entries.flatMap((name) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(name))),
  );

  return {
    problemsOf: (block) => problemsIn(nameOf(block)),
    problemsOfGiven: () => problemsIn(GIVEN),
    /** The exported types whose names match. */
    typesNamed: (pattern) =>
      exported
        .filter(({ name }) => pattern.test(name))
        .map((symbol) => checker.getDeclaredTypeOfSymbol(symbol)),
  };
}
