use sealwax_c14n::ErrorCode;

use crate::messages::*;

#[test]
fn an_id_of_any_kind_occurs_once() {
    for name in ["ID", "Id", "id", "AssertionID", "ResponseID", "RequestID", "wsu:Id", "xml:id"] {
        // Extensions come before the assertion whose ID this is, and the value inside it.
        for place in ["Extensions", "AttributeValue"] {
            for value in ["a", " a ", "&#97;"] {
                let error =
                    verdict(&put(&response(), place, &format!("<x:a><b {name}='{value}'/></x:a>"))).unwrap_err();
                assert_eq!(error.code(), ErrorCode::Reference, "{error}");
                assert!(error.message().contains("found \"a\" again"), "{error}");
            }
            assert_valid(&put(&response(), place, &format!("<x:a {name}='A'/>")));
        }
    }
}

#[test]
fn an_assertion_cannot_share_the_id_of_its_response() {
    assert_eq!(verdict(&edit(&response(), "ID='a'", "ID='r'")).unwrap_err().code(), ErrorCode::Reference);
}

#[test]
fn other_attributes_and_blank_ids_may_repeat() {
    let twice = "<x:a x:ID='a' x:Id='a' x:id='a' Name='a' Id=''/>".repeat(2);
    assert_valid(&put(&response(), "Extensions", &twice));
}

#[test]
fn undeclared_elements_may_share_an_id_only_with_each_other() {
    for place in ["Extensions", "AttributeValue"] {
        assert_valid(&put(&response(), place, "<x:a id='1'/><x:b id='1'><c ID='1'/></x:b>"));
        let error = verdict(&put(&response(), place, "<x:a id='a'/><x:b id='a'/>")).unwrap_err();
        assert_eq!(error.code(), ErrorCode::Reference);
    }
}
