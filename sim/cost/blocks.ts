// Rewrites a script so that it counts its own cost as it runs.
//
// The script is cut into blocks, and a counter before each adds what the real interpreter spends on it.
// A branch begins a block. So does whatever follows a call, so that each call happens at its own time.

import type * as Syntax from "acorn";
import { type AnyNode, parse, type Token } from "acorn";
import { base } from "acorn-walk";
import {
  dotTerm,
  fieldsSetIn,
  keyPlaces,
  lexicalNames,
  methodNames,
  ownNames,
  type Scopes,
  searchFor,
} from "./names.ts";
import { parsingOf, type Reader, readerOf } from "./reading.ts";
import { type Block, SETTLE_AT, TALLY, tally } from "./tally.ts";
import { addTerms, type Term, type Terms } from "./terms.ts";

/** Text to put into the script. The block's counter takes the place of its `@`. */
interface Insertion {
  at: number;
  text: string;
  block?: Block;
}

type Loop = Extract<
  AnyNode,
  { type: `${"For" | "ForIn" | "ForOf" | "While" | "DoWhile"}Statement` }
>;

/** How much of a function's text stands for it in a profile. */
const OWNER_CHARACTERS = 70;
const COMPARISON = /^([=!]==?|[<>]=?|in|instanceof)$/;
const CHECK_FOR_HANG = `if(${TALLY}.instructions>=${SETTLE_AT})${TALLY}.settle();`;

/** Whether naming it a second time does no harm. */
function isPath(node: AnyNode): boolean {
  if (node.type === "MemberExpression") return !node.computed && isPath(node.object);
  return node.type === "Identifier" || node.type === "ThisExpression";
}

class Rewriter {
  /** In the order of their making, which is also their order where several share a place. */
  readonly insertions: Insertion[] = [];
  private readonly script: string;
  private readonly read: Reader;
  private block: Block = { terms: {}, owner: "(top level)" };
  /** Whether a call or a jump has come since the block's counter, so that more needs a new one. */
  private spent = true;
  /** The text before this has been charged for. */
  private cursor = 0;
  private scopes: Scopes = [];
  private methods = new Set<string>();
  private keys = new Map<string, number>();
  /** Where the reading ends that follows a `return`, and a `break` or a `continue`. */
  private ends = { function: 0, loop: 0 };
  /** Text ahead whose reading has been charged already: later cases, and a `catch`. */
  private readonly prepaid: [from: number, to: number][] = [];

  constructor(script: string, read: Reader) {
    this.script = script;
    this.read = read;
  }

  visit(node: AnyNode): void {
    this.readTo(node.start);
    this.charge(node);
    this.readTo(node.end);
  }

  private charge(node: AnyNode): unknown {
    switch (node.type) {
      case "Program":
        this.scopes = [ownNames([], node.body)];
        this.methods = methodNames(node);
        this.keys = keyPlaces(node);
        return this.statements(node.body);
      case "BlockStatement":
        return this.scoped(lexicalNames(node.body), () => this.statements(node.body));
      case "VariableDeclarator":
        this.count("declaration");
        if (node.id.type === "Identifier") {
          this.count("namePassed", searchFor(node.id.name, this.scopes).namePassed);
        }
        return node.init && this.operand(node.init, "assignment");
      case "IfStatement":
        return this.ifStatement(node);
      case "SwitchStatement":
        return this.switchStatement(node);
      case "TryStatement":
        return this.tryStatement(node);
      case "ForStatement":
      case "ForInStatement":
      case "ForOfStatement":
      case "WhileStatement":
      case "DoWhileStatement":
        return this.loop(node);
      case "ReturnStatement":
      case "ThrowStatement":
        this.count("return");
        if (node.argument) this.finish(node.argument);
        return this.jump(node, this.ends.function);
      case "BreakStatement":
      case "ContinueStatement":
        return this.jump(node, this.ends.loop);
      case "FunctionDeclaration":
        this.count("keyPassed", searchFor(node.id?.name ?? "", this.scopes).namePassed);
        return this.closure(node);
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.closure(node);
      case "ClassDeclaration":
      case "ClassExpression":
        this.count("class");
        if (node.superClass) this.visit(node.superClass);
        return this.visit(node.body);
      case "PropertyDefinition":
        return node.value && this.branch(node.value);
      case "MethodDefinition":
        this.count("method");
        return this.closure(node.value, node.kind === "constructor");
      case "Property":
        this.count("property");
        return this.visit(node.value);
      case "ObjectExpression":
        this.count("object");
        break;
      case "ArrayExpression":
        this.count("array");
        return this.operands(node.elements, "element");
      case "SequenceExpression":
        return this.operands(node.expressions);
      case "TemplateLiteral":
        this.count("template", 1 + node.expressions.length);
        return this.operands(node.expressions);
      case "Identifier":
        return this.add(
          node.name === "undefined" ? { literal: 1 } : searchFor(node.name, this.scopes),
        );
      case "Literal":
        if (typeof node.value !== "string") return this.count("literal");
        return this.add({ string: 1, stringCharacter: node.value.length });
      case "MemberExpression":
        return this.member(node);
      case "CallExpression":
      case "NewExpression":
        this.count(node.type === "NewExpression" ? "new" : "call");
        this.visit(node.callee);
        this.operands(node.arguments, "argument");
        this.spent = true;
        return;
      case "UnaryExpression":
        this.count("unary");
        break;
      case "UpdateExpression":
        this.count("update");
        break;
      case "BinaryExpression":
        this.visit(node.left);
        return this.operand(node.right, COMPARISON.test(node.operator) ? "comparison" : "binary");
      case "AssignmentExpression":
        if (node.operator !== "=") this.count("update");
        if (node.left.type === "MemberExpression") this.count("memberSet");
        this.visit(node.left);
        return this.operand(node.right, "assignment");
      case "LogicalExpression":
        this.count("logical");
        this.finish(node.left);
        // A branch that is taken gives this back.
        this.skip(node.right);
        return this.branch(node.right, () => {
          this.skip(node.right, -1);
          this.visit(node.right);
        });
      case "ConditionalExpression":
        return this.conditional(node);
    }
    const walkChildren = (base as Record<string, (...args: unknown[]) => void>)[node.type];
    walkChildren(node, undefined, (child: AnyNode) => this.visit(child));
  }

  private statements(nodes: AnyNode[]): void {
    for (const node of nodes) {
      if (this.spent) this.open(node.start, ";@;");
      this.count("statement");
      this.visit(node);
    }
  }

  private scoped(names: string[], visit: () => void): void {
    const { scopes } = this;
    if (names.length > 0) {
      this.count("blockScope");
      this.scopes = [...scopes, names];
    }
    visit();
    this.scopes = scopes;
  }

  private ifStatement({ test, consequent, alternate }: Syntax.IfStatement): void {
    this.visit(test);
    this.clause(consequent, () => {
      this.visit(consequent);
      if (!alternate) return;
      if (this.spent) this.open(consequent.end, ";@");
      this.skip(alternate);
    });
    if (alternate) {
      this.clause(alternate, () => {
        this.skip(consequent);
        this.visit(alternate);
      });
    } else {
      this.aside(consequent.end, "else{@}", () => this.skip(consequent));
    }
  }

  private conditional({ test, consequent, alternate }: Syntax.ConditionalExpression): void {
    this.count("logical");
    this.visit(test);
    this.branch(consequent, () => {
      this.finish(consequent);
      this.skip(alternate);
    });
    this.branch(alternate, () => {
      this.skip(consequent);
      this.visit(alternate);
    });
  }

  /** Espruino works out the test of every case, and parses the statements of every one. */
  private switchStatement({ discriminant, cases, end: switchEnd }: Syntax.SwitchStatement): void {
    const { ends } = this;
    this.visit(discriminant);
    for (const { test, consequent, end } of cases) {
      this.count("comparison");
      if (test) this.visit(test);
      if (consequent.length === 0) continue;
      this.ends = { ...ends, loop: end };
      for (const statement of consequent) this.skip(statement);
      this.aside(consequent[0].start, "@;", () => {
        for (const statement of consequent) this.skip(statement, -1);
        this.prepaid.push([end, switchEnd]);
        this.statements(consequent);
        this.prepaid.pop();
      });
    }
    this.ends = ends;
  }

  private tryStatement({ block, handler, finalizer }: Syntax.TryStatement): void {
    if (handler) this.skip(handler.body);
    this.prepaid.push([block.end, (handler ?? block).end]);
    this.visit(block);
    this.prepaid.pop();
    if (handler) {
      this.aside(handler.body.start + 1, "@;", () => {
        this.count("caught");
        this.scoped(ownNames(handler.param ? [handler.param] : [], []), () =>
          this.visit(handler.body),
        );
      });
    }
    if (finalizer) this.aside(finalizer.start + 1, "@;", () => this.visit(finalizer));
  }

  private loop(node: Loop): void {
    const { ends } = this;
    const { body } = node;
    const walks = "right" in node;
    const head = walks ? node.left : "init" in node ? node.init : undefined;
    this.count("loop");
    this.insert(node.start, "{let $idle=true;");
    this.scoped(lexicalNames([head]), () => {
      if (head) this.visit(head);
      if (walks) {
        this.visit(node.right);
        this.skip(body);
      } else if (node.test && node.type !== "DoWhileStatement") this.branch(node.test);
      if ("update" in node && node.update) {
        this.skip(node.update);
        this.branch(node.update);
      }
      this.ends = { ...ends, loop: body.end };
      this.clause(body, () => {
        this.insert(body.start, `$idle=false;${CHECK_FOR_HANG}`);
        this.count(walks ? "iteration" : "turn");
        this.visit(body);
      });
      this.ends = ends;
      if (node.type === "DoWhileStatement") this.branch(node.test);
    });
    this.aside(node.end, ";if($idle)@}", () => walks || this.skip(body));
    this.spent = true;
  }

  /** The interpreter reads on to the end of what it leaves. */
  private jump(node: AnyNode, to: number): void {
    this.add(this.read(node.end, Math.max(to, node.end)));
    for (const [from, until] of this.prepaid) {
      if (until <= to && from < until) addTerms(this.block.terms, this.read(from, until), -1);
    }
    this.spent = true;
  }

  private closure(node: Syntax.Function, isConstructor = false): void {
    const { scopes, ends, spent, script } = this;
    const { body, params, start, end } = node;
    const statements = body.type === "BlockStatement" ? body.body : [];
    // Scopes are copied as a list only where there are several.
    const scopeCopied = scopes.length > 2 ? scopes.length - 1 : 0;
    this.add({ closure: 1, parameterDeclared: params.length, scopeCopied });
    if (node.type === "ArrowFunctionExpression") this.count("arrow");
    this.readTo(body.start);
    this.skip(body);
    const enter = (): void => {
      this.block.owner = script.slice(start, Math.min(end, start + OWNER_CHARACTERS));
      this.add({ entry: 1, parameter: params.length, scopeCopied });
      this.scopes = [...scopes, ownNames(params, statements)];
      this.ends = { function: end, loop: end };
      if (isConstructor) this.count("propertyAdded", fieldsSetIn(body));
      const [only] = statements;
      if (body.type !== "BlockStatement") this.visit(body);
      else if (only?.type === "ReturnStatement" && only.argument) {
        // Espruino keeps such a function as its expression alone.
        this.cursor = only.argument.start;
        this.visit(only.argument);
      } else {
        this.count("body");
        this.statements(statements);
      }
    };
    if (body.type === "BlockStatement") this.aside(body.start + 1, "@;", enter);
    else this.branch(body, enter);
    Object.assign(this, { scopes, ends, spent, cursor: end });
  }

  private member({ object, property, computed }: Syntax.MemberExpression): void {
    this.visit(object);
    if (!computed) {
      const name = "name" in property ? property.name : "";
      // An object's keys are walked as a scope's names are.
      const place = this.keys.get(`${"name" in object && object.name}.${name}`);
      const isInherited = place === undefined && this.methods.has(name);
      this.count(isInherited ? "inheritedDot" : dotTerm(object, name, this.scopes));
      if (place) this.count("namePassed", place);
      return;
    }
    const isKnown = isPath(object);
    const path = this.script.slice(object.start, object.end);
    if (isKnown) this.insert(property.start, `${TALLY}.index(${path},(`);
    this.count("index");
    this.visit(property);
    if (isKnown) this.insert(property.end, "))");
  }

  private operands(nodes: (AnyNode | null)[], term?: Term): void {
    for (const node of nodes) if (node) this.operand(node, term);
  }

  /** An expression whose value alone matters, so that a counter may go before it. */
  private operand(node: AnyNode, term?: Term): void {
    const opens = this.spent && !/^(Literal|Identifier|SpreadElement)$/.test(node.type);
    if (opens) this.open(node.start, "(@,");
    if (term) this.count(term);
    this.visit(node);
    if (opens) this.insert(node.end, ")");
  }

  /** Visits an expression, and leaves a block open that is charged after its calls. */
  private finish(node: AnyNode): void {
    const opening = this.insert(node.start, "");
    const { spent } = this;
    this.spent = false;
    this.visit(node);
    if (this.spent) {
      opening.text = `${TALLY}.first((`;
      this.open(node.end, "),@)");
    } else this.spent = spent;
  }

  /** An expression that may run any number of times, or not at all. */
  private branch(node: AnyNode, visit = (): void => this.visit(node)): void {
    this.aside(node.start, "(@,", visit);
    this.insert(node.end, ")");
  }

  /** The same for a statement. */
  private clause(node: AnyNode, visit: () => void): void {
    this.aside(node.start, "{@;", visit);
    this.insert(node.end, "}");
  }

  /** Charges what `visit` adds to blocks of its own, and then goes on with the present one. */
  private aside(at: number, text: string, visit: () => void): void {
    const { block, spent } = this;
    this.open(at, text);
    const first = this.block;
    visit();
    // If it took more than one block, then it had a call or a jump too.
    this.spent ||= spent || this.block !== first;
    this.block = block;
  }

  private open(at: number, text: string): void {
    this.readTo(at);
    this.block = { terms: {}, owner: this.block.owner };
    this.spent = false;
    this.insert(at, text).block = this.block;
  }

  private insert(at: number, text: string): Insertion {
    const insertion = { at, text };
    this.insertions.push(insertion);
    return insertion;
  }

  private skip(node: AnyNode, times = 1): void {
    addTerms(this.block.terms, this.read(node.start, node.end), times);
    addTerms(this.block.terms, parsingOf(node), times);
  }

  private readTo(at: number): void {
    if (at <= this.cursor) return;
    this.add(this.read(this.cursor, at));
    this.cursor = at;
  }

  private add(terms: Terms): void {
    addTerms(this.block.terms, terms);
  }

  private count(term: Term, times = 1): void {
    this.block.terms[term] = (this.block.terms[term] ?? 0) + times;
  }
}

/** The script does what it did, and adds its cost to the tally as it goes. */
export function withCounters(script: string, wasTokenised: boolean): string {
  const onToken: Token[] = [];
  const program = parse(script, {
    ecmaVersion: "latest",
    allowReturnOutsideFunction: true,
    onToken,
  });
  const rewriter = new Rewriter(script, readerOf(script, onToken, wasTokenised));
  rewriter.visit(program);
  let counted = "";
  let copied = 0;
  for (const { at, text, block } of rewriter.insertions.sort((a, b) => a.at - b.at)) {
    const filled = block ? text.replace("@", () => tally.counterOf(block)) : text;
    counted += `${script.slice(copied, at)}${filled && `${OPEN}${filled}${CLOSE}`}`;
    copied = at;
  }
  return counted + script.slice(copied);
}

/** Comments around each insertion, by which it can be taken out of a function's text again. */
const [OPEN, CLOSE] = [" /*<$*/", "/*$>*/"];

export function withoutCounters(text: string): string {
  return text.replace(/ \/\*<\$\*\/[\s\S]*?\/\*\$>\*\//g, "");
}
