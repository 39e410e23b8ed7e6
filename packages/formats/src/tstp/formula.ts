import { FormatError, quoted } from '../format-error.ts';

/** A parsed TERM. It is given the values of ZR1, ZR2 and so on at one time. */
export type Formula = (values: number[]) => number;

const MAX_CHARACTERS = 1000;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[a-z]\w*|\S/gi;

const OPERATORS: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  // JavaScript makes 1 of a gap to the power of 0.
  '^': (left, right) => (Number.isNaN(left) ? left : left ** right),
};

const FUNCTIONS = new Map<string, { takesMany: boolean; apply(...values: number[]): number }>([
  ['abs', { takesMany: false, apply: Math.abs }],
  ['sqrt', { takesMany: false, apply: Math.sqrt }],
  ['exp', { takesMany: false, apply: Math.exp }],
  ['ln', { takesMany: false, apply: Math.log }],
  ['log10', { takesMany: false, apply: Math.log10 }],
  ['min', { takesMany: true, apply: Math.min }],
  ['max', { takesMany: true, apply: Math.max }],
]);

/** Clause 4.15 gives no grammar. This is that of ordinary arithmetic, one method to a rule. */
class Parser {
  private readonly tokens: RegExpExecArray[];
  private position = 0;

  constructor(
    term: string,
    private readonly seriesCount: number,
  ) {
    this.tokens = [...term.matchAll(TOKEN)];
  }

  whole(): Formula {
    const formula = this.sum();
    if (this.next !== '') throw this.expected('an operator');
    return formula;
  }

  private sum(): Formula {
    let formula = this.product();
    while (this.next === '+' || this.next === '-') {
      formula = operation(formula, this.take(), this.product());
    }
    return formula;
  }

  private product(): Formula {
    let formula = this.signed();
    while (this.next === '*' || this.next === '/') {
      formula = operation(formula, this.take(), this.signed());
    }
    return formula;
  }

  private signed(): Formula {
    if (this.next === '+' || this.next === '-') {
      return operation(() => 0, this.take(), this.signed());
    }
    const base = this.operand();
    return this.next === '^' ? operation(base, this.take(), this.signed()) : base;
  }

  private operand(): Formula {
    if (/^\.?\d/.test(this.next)) {
      const number = Number(this.take());
      return () => number;
    }
    if (/^zr\d+$/.test(this.next)) return this.series();
    if (/^[a-z]/.test(this.next)) return this.call();

    this.pass('(', 'a number, a series or a bracket');
    const inner = this.sum();
    this.pass(')');
    return inner;
  }

  private series(): Formula {
    const index = Number(this.next.slice(2)) - 1;
    if (index < 0 || index >= this.seriesCount) {
      throw this.expected(`a series up to ZR${this.seriesCount}, the last in ZRID`);
    }
    this.take();
    return (values) => values[index] as number;
  }

  private call(): Formula {
    const called = FUNCTIONS.get(this.next);
    if (!called) throw this.expected(`a series or one of ${[...FUNCTIONS.keys()].join(', ')}`);
    this.take();

    this.pass('(');
    const operands = [this.sum()];
    while (called.takesMany && this.next === ',') {
      this.take();
      operands.push(this.sum());
    }
    this.pass(')');
    return (values) => called.apply(...operands.map((operand) => operand(values)));
  }

  private get next(): string {
    return this.tokens[this.position]?.[0].toLowerCase() ?? '';
  }

  private take(): string {
    const token = this.next;
    this.position++;
    return token;
  }

  private pass(token: string, description = `"${token}"`): void {
    if (this.next !== token) throw this.expected(description);
    this.take();
  }

  private expected(what: string): FormatError {
    const token = this.tokens[this.position];
    const found = token ? `${quoted(token[0])} at character ${token.index + 1}` : 'the end';
    return new FormatError('tstp.formula', `expected ${what}, found ${found}`);
  }
}

function operation(left: Formula, operator: string, right: Formula): Formula {
  const apply = OPERATORS[operator] as (left: number, right: number) => number;
  return (values) => apply(left(values), right(values));
}

export function parseFormula(term: string, seriesCount: number): Formula {
  if (term.length > MAX_CHARACTERS) {
    const reason = `expected at most ${MAX_CHARACTERS} characters, found ${term.length}`;
    throw new FormatError('tstp.formula', reason);
  }
  return new Parser(term, seriesCount).whole();
}
