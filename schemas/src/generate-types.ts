type AvroType = string | AvroType[] | ComplexType;

interface ComplexType {
  type: string;
  name?: string;
  doc?: string;
  logicalType?: string;
  fields?: { name: string; type: AvroType; doc: string }[];
  symbols?: string[];
  items?: AvroType;
  values?: AvroType;
}

const PRIMITIVES: Record<string, string> = {
  null: 'null',
  boolean: 'boolean',
  int: 'number',
  long: 'number',
  double: 'number',
  string: 'string',
  bytes: 'Buffer',
};

const PREAMBLE = `// Made from schemas/avro by \`npm run generate\`. Do not edit.

/** Microseconds since 1970-01-01T00:00:00Z. */
export type Micros = number;
`;

/** TypeScript declarations for the named types of the given .avsc texts. */
export function generateTypes(schemaTexts: string[]): string {
  const declarations = new Map<string, string>();

  function declare(name: string, doc: string | undefined, body: string): string {
    const declaration = `/** ${doc} */\nexport ${body}\n`;
    if ((declarations.get(name) ?? declaration) !== declaration) {
      throw new Error(`Two schemas define ${name} differently`);
    }
    declarations.set(name, declaration);
    return name;
  }

  function typeOf(avro: AvroType): string {
    if (typeof avro === 'string') return PRIMITIVES[avro] ?? avro;
    if (Array.isArray(avro)) return avro.map(typeOf).toReversed().join(' | ');

    const { name = '', doc, fields, symbols, items, values } = avro;
    if (fields) {
      const lines = fields.map((f) => `  /** ${f.doc} */\n  ${f.name}: ${typeOf(f.type)};\n`);
      return declare(name, doc, `interface ${name} {\n${lines.join('')}}`);
    }
    if (symbols) {
      return declare(name, doc, `type ${name} = ${symbols.map((s) => `'${s}'`).join(' | ')};`);
    }
    if (items) return Array.isArray(items) ? `(${typeOf(items)})[]` : `${typeOf(items)}[]`;
    if (values) return `Record<string, ${typeOf(values)}>`;
    return avro.logicalType === 'timestamp-micros' ? 'Micros' : typeOf(avro.type);
  }

  for (const text of schemaTexts) typeOf(JSON.parse(text));
  return [PREAMBLE, ...declarations.values()].join('\n');
}
