import avro, { type Type } from 'avsc';
import { type AvroCursor, UnreadableRecord } from './cursor.ts';

/** Moves the cursor past one value, or throws `UnreadableRecord`. */
export type Check = (cursor: AvroCursor) => void;

const PRIMITIVES: Readonly<Record<string, Check>> = {
  null: () => {},
  boolean: (cursor) => cursor.skip(1),
  int: (cursor) => cursor.long(),
  long: (cursor) => cursor.long(),
  float: (cursor) => cursor.skip(4),
  double: (cursor) => cursor.skip(8),
  bytes: (cursor) => cursor.skip(cursor.long()),
  string: (cursor) => cursor.skip(cursor.long()),
};

/**
 * A walk over a value that allocates nothing. avsc believes any count, so ten bytes can hang it;
 * and in a container, a record cut short would shift the fields of the next.
 */
export function checkOf(type: Type, outer: readonly Type[] = []): Check {
  if (outer.includes(type)) throw new UnreadableRecord('expected a schema without recursion');
  const inner = (child: Type): Check => checkOf(child, [...outer, type]);
  const { types } = avro;

  if (type instanceof types.RecordType) {
    const fields = type.fields.map((field) => inner(field.type));
    return (cursor) => {
      for (const field of fields) field(cursor);
    };
  }
  if (type instanceof types.UnwrappedUnionType || type instanceof types.WrappedUnionType) {
    const branches = type.types.map(inner);
    return (cursor) => (branches[cursor.long()] ?? cursor.fail('a branch of the union'))(cursor);
  }
  if (type instanceof types.ArrayType) return blocks(inner(type.itemsType));
  if (type instanceof types.MapType) {
    const value = inner(type.valuesType as Type);
    return blocks((cursor) => {
      cursor.skip(cursor.long());
      value(cursor);
    });
  }
  if (type instanceof types.EnumType) {
    return (cursor) => type.symbols[cursor.long()] ?? cursor.fail('a symbol of the enum');
  }
  if (type instanceof types.FixedType) return (cursor) => cursor.skip(type.size);
  return PRIMITIVES[type.typeName] as Check;
}

function blocks(item: Check): Check {
  return (cursor) => {
    for (let count = cursor.count(); count > 0; count = cursor.count()) {
      while (count-- > 0) item(cursor);
    }
  };
}
