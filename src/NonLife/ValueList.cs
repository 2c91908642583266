using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace NonLife;

/// <summary>A copy of a list that compares by its items, so that options which hold one compare by value and cannot change after a call.</summary>
internal sealed class ValueList<T>(IEnumerable<T> source) : IReadOnlyList<T>
{
    private readonly T[] items = [.. source];

    public static ValueList<T> Empty { get; } = new([]);

    public int Count => items.Length;

    public T this[int index] => items[index];

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override bool Equals(object? obj) => obj is ValueList<T> other && items.SequenceEqual(other.items);

    public override int GetHashCode() => items.Aggregate(0, HashCode.Combine);

    public override string ToString() => $"[{string.Join(", ", items.Select(item => OptionText.Of(item)))}]";
}

/// <summary>Makes lists that compare by value.</summary>
internal static class ValueList
{
    /// <summary>The items as they are now.</summary>
    [return: NotNullIfNotNull(nameof(items))]
    public static IReadOnlyList<T>? Of<T>(IReadOnlyList<T>? items) =>
        items is null or ValueList<T> ? items : new ValueList<T>(items);
}
