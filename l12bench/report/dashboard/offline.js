// Stands in for the libraries that benchopt's page loads from the network, if it could not.
window.anime ??= { timeline: () => ({ add() { return this; } }) }; // it only moves the logo

// As much of Grid.js as benchopt uses, less its search box. The class names are that library's.
window.gridjs ??= {
  html: innerHTML => Object.assign(document.createElement("span"), { innerHTML }),
  Grid: class {
    constructor({ columns, data }) {
      Object.assign(this, { columns, rows: [...data], sorted: null, sign: 1 });
    }

    on(event, callback) {
      setTimeout(callback);
    }

    sortBy(k) {
      [this.sorted, this.sign] = [k, this.sorted === k ? -this.sign : 1];
      this.rows.sort((a, b) => this.sign * this.columns[k].sort.compare(a[k], b[k]));
      this.forceRender();
      this.card.querySelector(`[data-column="${k}"]`).focus();
    }

    forceRender() {
      const make = (tag, className, ...children) => {
        const node = Object.assign(document.createElement(tag), { className });
        node.append(...children);
        return node;
      };
      const shown = [...this.columns.entries()].filter(([, column]) => !column.hidden);
      const heads = shown.map(([k, { name }]) => {
        const button = make("button", "gridjs-th-content", name);
        button.dataset.column = k;
        const head = Object.assign(make("th", "gridjs-th", button), { onclick: () => this.sortBy(k) });
        if (k === this.sorted) head.ariaSort = this.sign > 0 ? "ascending" : "descending";
        return head;
      });
      const line = row => make("tr", "", ...shown.map(([k, c]) => make("td", "gridjs-td", c.formatter(row[k]))));
      const parts = [make("thead", "", make("tr", "", ...heads)), make("tbody", "", ...this.rows.map(line))];
      this.card.replaceChildren(make("div", "gridjs-wrapper l12-plain", make("table", "gridjs-table", ...parts)));
    }

    render(card) {
      this.card = card;
      this.forceRender();
    }
  },
};
