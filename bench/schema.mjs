// The schema that is measured: of every five objects one is a table, one a view and three are stored code.
const CODE_STEPS = 10;

function createTable(number) {
  return `CREATE TABLE orders_${number} (
  id NUMBER(10) CONSTRAINT orders_${number}_pk PRIMARY KEY,
  customer VARCHAR2(100) NOT NULL,
  status VARCHAR2(10) DEFAULT 'NEW' NOT NULL,
  amount NUMBER(12, 2) CONSTRAINT orders_${number}_ck CHECK (amount >= 0),
  note VARCHAR2(400),
  created DATE DEFAULT SYSDATE
)`;
}

function createView(number, version) {
  return `CREATE OR REPLACE VIEW open_orders_${number} AS
SELECT id, customer, amount
FROM orders_${number}
WHERE status = 'NEW' AND amount > ${version}`;
}

function routine(name, version) {
  const step = (index) =>
    `  IF p_amount > ${index * 100} THEN\n    p_amount := p_amount - ${version + index};\n  END IF;`;
  const steps = Array.from({ length: CODE_STEPS }, (_, index) => step(index));
  return `PROCEDURE ${name} (p_amount IN OUT NUMBER) IS\nBEGIN\n${steps.join("\n")}\nEND;`;
}

export function createProcedure(number, version) {
  return `CREATE OR REPLACE ${routine(`discount_${number}`, version)}`;
}

function createPackage(number, version) {
  const remark = version > 0 ? `-- Revision ${version}\n` : "";
  return `CREATE OR REPLACE PACKAGE billing_${number} AS\n${remark}PROCEDURE settle (p_amount IN OUT NUMBER);\nEND;`;
}

function createPackageBody(number, version) {
  return `CREATE OR REPLACE PACKAGE BODY billing_${number} AS\n${routine("settle", version)}\nEND;`;
}

export const OBJECTS_PER_GROUP = 5;

export function createGroup(number) {
  return [
    createTable(number),
    createView(number, 0),
    createPackage(number, 0),
    createPackageBody(number, 0),
    createProcedure(number, 0),
  ];
}

export function commentOnTable(number, version) {
  return `COMMENT ON TABLE orders_${number} IS 'Orders of shop ${number}, revision ${version}'`;
}

/** Four statements, each of which changes one object of the group. */
export function changeGroup(number, version) {
  return [
    commentOnTable(number, version),
    createView(number, version),
    createPackageBody(number, version),
    createProcedure(number, version),
  ];
}

/** Changes each of the group's five objects. */
export function changeWholeGroup(number, version) {
  return [
    `ALTER TABLE orders_${number} ADD (extra_${version} VARCHAR2(10))`,
    createPackage(number, version),
    ...changeGroup(number, version),
  ];
}
