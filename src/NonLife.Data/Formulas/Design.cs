using System.Globalization;

namespace NonLife.Data;

/// <summary>A formula with the levels of its categories: what turns any table into the same columns of numbers.</summary>
/// <remarks>The intercept is implied. A category's first level is its base, and interactions are coded as in R.</remarks>
public sealed class Design
{
    private readonly Dictionary<string, string[]> levels;

    /// <summary>For each term, its columns. Each is a product of one part of each of the term's variables.</summary>
    private readonly (Variable Variable, int Part)[][][] termColumns;

    /// <summary>The columns that follow those of the terms.</summary>
    private readonly LevelScore[] scores;

    private Design(string formula, Variable[][] allTerms, Dictionary<string, string[]> levels, LevelScore[] scores)
    {
        Formula = formula;
        (this.levels, this.scores) = (levels, scores);
        RandomFactors = [.. allTerms.Select(term => term[0]).Where(variable => variable.Function == Function.Random)];
        var terms = Array.FindAll(allTerms, term => term[0].Function != Function.Random);
        Terms = terms;
        Variables = [.. terms.SelectMany(term => term).SelectMany(AsRead).Distinct()];
        var expanded = terms
            .SelectMany((term, index) => Expand(term, terms[..index]).Select(product => (index, product)))
            .Take(Limits.FormulaColumns + 1)
            .ToArray();
        var products = Array.ConvertAll(expanded, column => column.product);
        termColumns = [.. expanded.GroupBy(column => column.index, column => column.product).Select(term => term.ToArray())];
        ColumnNames =
            products.Length <= Limits.FormulaColumns
                ?
                [
                    .. products.Select(product =>
                        string.Join(":", product.Select(factor => PartName(factor.Variable, factor.Part)))
                    ),
                    .. scores.Select(score => score.Name),
                ]
                : throw new InputException(
                    $"The formula {Wording.Quote(formula)} makes more than {Limits.FormulaColumns} columns."
                )
                {
                    Setting = "Formula",
                };
    }

    /// <summary>The formula as it was given, with the knots and range of any spline or polynomial written out.</summary>
    public string Formula { get; }

    /// <summary>The names of the matrix's columns, such as <c>log(sum_insured)</c> and <c>region=North</c>.</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>The levels of each category, keyed as the formula writes it: <c>region</c> or <c>factor(zone)</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Levels =>
        levels
            .ExceptBy(RandomFactors.Select(factor => factor.Key), entry => entry.Key)
            .ToDictionary(entry => entry.Key, IReadOnlyList<string> (entry) => [.. entry.Value]);

    /// <summary>What <see cref="Restore"/> needs beside the formula: those levels, and each random factor's levels and scores.</summary>
    internal IReadOnlyDictionary<string, IReadOnlyList<string>> Saved =>
        levels
            .Select(entry => (entry.Key, Texts: entry.Value.AsEnumerable()))
            .Concat(scores.Select(score => (Key: score.Name, Texts: score.Effects.Select(effect => Cells.Format(effect)))))
            .ToDictionary(entry => entry.Key, IReadOnlyList<string> (entry) => [.. entry.Texts]);

    /// <summary>The same design, without the memory of the rows that it was learnt from.</summary>
    internal Design ForNewRows =>
        scores.Length == 0 ? this : WithScores([.. scores.Select(score => score with { LeftOut = null })]);

    /// <summary>The table's columns as the terms read them: as categories, dates, or numbers with any logarithm.</summary>
    internal IReadOnlyList<Variable> Variables { get; }

    /// <summary>The terms that give the matrix's columns.</summary>
    internal IReadOnlyList<Variable[]> Terms { get; }

    /// <summary>For each term, its first column: each variable with its first part, which for a category may pass over the base.</summary>
    internal IEnumerable<(Variable Variable, int Part)[]> FirstColumns => termColumns.Select(products => products[0]);

    /// <summary>The columns that follow those of the terms.</summary>
    internal IReadOnlyList<LevelScore> Scores => scores;

    /// <summary>The factors that are shrunk by credibility.</summary>
    internal IReadOnlyList<Variable> RandomFactors { get; }

    /// <summary>Takes the levels from the table.</summary>
    /// <exception cref="InputException">The formula is malformed or has a random factor, or a column is absent, has a missing value or a single level.</exception>
    public static Design Learn(string formula, Table table) =>
        LearnWithRandom(formula, table) is { RandomFactors: [] } design
            ? design
            : throw new InputException("A random factor is shrunk towards a response, so only a model's fit can learn it.")
            {
                Setting = "Formula",
            };

    /// <summary>The matrix for the table, one list for each column.</summary>
    /// <exception cref="InputException">A column is absent, or a cell is missing, out of range or an unseen level.</exception>
    public IReadOnlyList<IReadOnlyList<double>> Apply(Table table) =>
        Matrix(table ?? throw new ArgumentNullException(nameof(table)));

    /// <summary>The columns that a formula reads.</summary>
    internal static IEnumerable<string> ColumnsOf(string formula) =>
        VariablesOf(FormulaParser.Parse(formula)).SelectMany(variable => variable.Columns).Distinct();

    internal static bool HasRandom(string formula) =>
        VariablesOf(FormulaParser.Parse(formula)).Any(variable => variable.Function == Function.Random);

    /// <summary>Whether release 0.1 could read the formula.</summary>
    internal static bool IsOfFirstRelease(string formula) =>
        VariablesOf(FormulaParser.Parse(formula)).All(variable => variable.IsOfFirstRelease);

    /// <summary>A design whose random factors give no columns until they have scores. A tariff fits them itself.</summary>
    internal static Design LearnWithRandom(string formula, Table table)
    {
        ArgumentNullException.ThrowIfNull(formula);
        ArgumentNullException.ThrowIfNull(table);
        var settled = Curves.Settle(formula, table);
        var terms = FormulaParser.Parse(settled);
        var categories = VariablesOf(terms).Where(variable => FormulaLevels.IsCategory(variable, table));
        return new(
            settled,
            terms,
            categories.ToDictionary(variable => variable.Key, variable => FormulaLevels.Learn(variable, table)),
            []
        );
    }

    /// <summary>A design as it was saved.</summary>
    internal static Design Restore(string formula, IReadOnlyDictionary<string, IReadOnlyList<string>> saved)
    {
        var terms = FormulaParser.Parse(formula);
        LevelScore[] scores =
        [
            .. VariablesOf(terms)
                .Where(variable => variable.Function == Function.Random)
                .SelectMany(factor => LevelScore.Restore(factor, saved)),
        ];
        var levels = saved.ExceptBy(scores.Select(score => score.Name), entry => entry.Key).ToDictionary();
        if (VariablesOf(terms).FirstOrDefault(variable => variable.IsOpen) is { } curve)
        {
            throw new InputException($"The curve of {Wording.Quote(curve.Subject)} lacks its knots or its range.");
        }

        var unlisted = VariablesOf(terms)
            .Where(variable =>
                variable.Function is Function.Factor or Function.Random or Function.Cut
                && (
                    !levels.TryGetValue(variable.Key, out var listed)
                    || (variable.Function == Function.Cut && !FormulaLevels.OfBands(variable).SequenceEqual(listed ?? []))
                )
            )
            .Select(variable => variable.Key);
        var malformed = levels.Where(entry =>
            entry.Value is not { Count: > 1 } list || list.Contains(null) || list.Distinct().Count() < list.Count
        );
        return unlisted.Concat(malformed.Select(entry => entry.Key)).FirstOrDefault() is { } key
            ? throw new InputException($"The category {Wording.Quote(key)} needs two or more distinct levels.")
            : new Design(formula, terms, levels.ToDictionary(entry => entry.Key, entry => entry.Value.ToArray()), scores);
    }

    internal Design WithScores(LevelScore[] learnt) => new(Formula, FormulaParser.Parse(Formula), levels, learnt);

    internal bool IsCategory(Variable variable) => variable.Function == Function.Factor || levels.ContainsKey(variable.Key);

    /// <summary>A category's levels, with the base first. The array must not change.</summary>
    internal string[] LevelsOf(Variable variable) => levels[variable.Key];

    /// <summary>Whether a value outside a column's fitted range is an extrapolation. A curve's columns and a score tell nothing of that.</summary>
    internal bool HasRange(int column) =>
        termColumns.SelectMany(term => term).ElementAtOrDefault(column)?.All(factor => !factor.Variable.IsCurve) ?? false;

    internal double[][] Matrix(Table table) => [.. Columns(table).SelectMany(columns => columns.Expanded())];

    /// <summary>The matrix for the table, with the columns of each term of categories as one code for each row.</summary>
    internal IEnumerable<DesignColumns> Columns(Table table)
    {
        var read = VariablesOf(Terms)
            .ToDictionary(
                variable => variable,
                variable => VariableValues.Read(table, variable, levels.GetValueOrDefault(variable.Key))
            );
        double[]? Product(IEnumerable<(Variable Variable, int Part)> factors) =>
            factors
                .Where(factor => !IsCategory(factor.Variable))
                .Select(factor => read[factor.Variable].Part!(factor.Part))
                .Aggregate(default(double[]), (left, right) => left is null ? right : [.. left.Zip(right, (a, b) => a * b)]);
        DesignColumns Coded((Variable Variable, int Part)[][] products)
        {
            if (products[0] is [var (only, _)])
            {
                return new(products.Length, read[only].Codes, null);
            }

            // The first category runs fastest through the columns, and a level before its first part has none.
            var (codes, stride) = (Enumerable.Repeat(1, table.RowCount).ToArray(), 1);
            foreach (var (variable, first) in products[0].Where(factor => IsCategory(factor.Variable)))
            {
                var ofLevels = read[variable].Codes!;
                for (var row = 0; row < codes.Length; row++)
                {
                    codes[row] = codes[row] == 0 || ofLevels[row] < first ? 0 : codes[row] + stride * (ofLevels[row] - first);
                }

                stride *= levels[variable.Key].Length - first;
            }

            return new(products.Length, codes, Product(products[0]));
        }

        // A season or a curve has several parts in each row, so a term with one cannot be a single code.
        return
        [
            .. termColumns.SelectMany(products =>
                !products[0].Any(factor => IsCategory(factor.Variable))
                    ? products.Select(product => new DesignColumns(1, null, Product(product)))
                : products[0].All(factor => factor.Variable.Parts == 1) ? [Coded(products)]
                : products.Select(product => new DesignColumns(1, null, Indicated(product, Product(product)!)))
            ),
            .. scores.Select(score => new DesignColumns(1, null, score.Values(table, LevelsOf(score.Factor)))),
        ];

        double[] Indicated((Variable Variable, int Part)[] product, double[] values)
        {
            var categories = Array.FindAll(product, factor => IsCategory(factor.Variable));
            return
            [
                .. values.Select(
                    (value, row) => categories.All(factor => read[factor.Variable].Codes![row] == factor.Part) ? value : 0
                ),
            ];
        }
    }

    private static IEnumerable<Variable> VariablesOf(IEnumerable<Variable[]> terms) => terms.SelectMany(term => term).Distinct();

    private static IEnumerable<Variable> AsRead(Variable variable) =>
        variable.IsOfFirstRelease ? [variable]
        : variable.Argument is null ? [new(variable.Column, Function.Factor)]
        : variable.Columns.Select(column => new Variable(column));

    /// <summary>A category leaves out its base level where the term without it is already in the model.</summary>
    private IEnumerable<(Variable Variable, int Part)[]> Expand(Variable[] term, Variable[][] earlier)
    {
        IEnumerable<int> PartsOf(Variable variable)
        {
            var hasMargin = term.Length == 1 || earlier.Any(other => term.Where(own => own != variable).All(other.Contains));
            return levels.TryGetValue(variable.Key, out var names)
                ? Enumerable.Range(0, names.Length).Skip(hasMargin ? 1 : 0)
                : Enumerable.Range(0, variable.Parts);
        }

        IEnumerable<(Variable, int)[]> one =
        [
            [],
        ];
        return term.Aggregate(one, (sofar, variable) =>
            PartsOf(variable).SelectMany(part => sofar.Select(product => product.Append((variable, part)).ToArray()))
        );
    }

    private string PartName(Variable variable, int part) =>
        variable switch
        {
            _ when levels.TryGetValue(variable.Key, out var names) => $"{variable.Subject}={names[part]}",
            { IsCurve: true } => $"{variable.Function.ToString().ToLowerInvariant()}{Cells.Format(part + 1)}({variable.Subject})",
            { Function: Function.Season } => string.Create(
                CultureInfo.InvariantCulture,
                $"{(part % 2 == 0 ? "sin" : "cos")}{part / 2 + 1}({variable.Column})"
            ),
            _ => variable.Key,
        };
}
