using System.Collections.ObjectModel;

namespace NonLife;

/// <summary>The same as <see cref="ValueList{T}"/> for a dictionary. It keeps the order of the entries, which equality ignores.</summary>
internal sealed class ValueDictionary<T>(IReadOnlyDictionary<string, T> source)
    : ReadOnlyDictionary<string, T>(new OrderedDictionary<string, T>(source, ComparerOf(source)))
{
    public static new ValueDictionary<T> Empty { get; } = new(ReadOnlyDictionary<string, T>.Empty);

    public override bool Equals(object? obj) =>
        obj is ValueDictionary<T> other
        && Count == other.Count
        && this.All(entry => other.TryGetValue(entry.Key, out var value) && Equals(entry.Value, value));

    public override int GetHashCode() => Count;

    public override string ToString() =>
        $"[{string.Join(", ", this.Select(entry => $"{entry.Key} = {OptionText.Of(entry.Value)}"))}]";

    /// <summary>A caller's dictionary may ignore case, and its copy must then too.</summary>
    private static IEqualityComparer<string>? ComparerOf(IReadOnlyDictionary<string, T> source) =>
        source switch
        {
            Dictionary<string, T> plain => plain.Comparer,
            System.Collections.Immutable.ImmutableDictionary<string, T> immutable => immutable.KeyComparer,
            System.Collections.Frozen.FrozenDictionary<string, T> frozen => frozen.Comparer,
            System.Collections.Concurrent.ConcurrentDictionary<string, T> concurrent => concurrent.Comparer,
            SortedDictionary<string, T> sorted => sorted.Comparer as IEqualityComparer<string>,
            _ => null,
        };
}
